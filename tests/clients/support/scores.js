const TUNE = ["C4", "E4", "G4", "D4", "F4", "A4", "B4", "C5"];
const SECTIONS = { 1: "Opening", 5: "Chorale", 9: "Fugue", 150: "Coda" };

/** Bars of four quarter notes, with a cue at every second bar line. */
export function barsOf(count) {
  return Array.from({ length: 4 * count }, (_, index) => {
    const bar = index % 4 === 0 && index / 4 + 1;
    const labels = bar ? ` bar${bar} ${SECTIONS[bar] ?? ""}` : "";
    return `NOTE ${TUNE[index % TUNE.length]} 1${labels}\n${bar % 2 === 1 ? `  lamp ${bar}\n` : ""}`;
  }).join("");
}

/** Longer than any test may take, so that none races its end. */
export const STAGE_PIECE = `BPM 120
@track_def track::lights { lamp }
@track_def track::tape { tape }
$level := 0.5
$scene := "dusk"
@scenario_def ::show() {
  box intro [0.1s] { }
  box storm [1s] { thunder 1 }
  intro.end -> storm.start [0s .. 600s]
  trigger storm.start ($never)
}
${barsOf(160)}`;

/** Two bars of MusicXML. */
export const ENGRAVED = `<?xml version="1.0" encoding="UTF-8"?>
<score-partwise version="3.1">
<part-list><score-part id="P1"><part-name>Flute</part-name></score-part></part-list>
<part id="P1">${[1, 2]
  .map(
    (bar) => `<measure number="${bar}">
<attributes><divisions>1</divisions><time><beats>4</beats><beat-type>4</beat-type></time></attributes>
${[..."CEGB"].map((step) => `<note><pitch><step>${step}</step><octave>5</octave></pitch><duration>1</duration><type>quarter</type></note>`).join("")}
</measure>`,
  )
  .join("")}</part>
</score-partwise>`;
