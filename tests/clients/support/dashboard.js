// Scores, files and steps that the dashboard's tests share.
import { RealServer } from "./real-server.js";

export const TUNE = [60, 64, 67, 62, 65, 69, 71, 72];
export const notes = (count) =>
  Array.from({ length: count }, (_, i) => `NOTE ${TUNE[i % TUNE.length]} 1\n`).join("");

// Longer than any test may take, so that none races its end.
export const PIECE = `BPM 120
$level := 1
NOTE A3 1 Opening
  lamp 1 red
NOTE B3 1
NOTE D4 1 Middle
  lamp 2 blue
${notes(300)}NOTE G3 1 Coda
`;

/** A dashboard on a server that has loaded "piece" from its library. */
export async function withPiece(open, content = PIECE, options = undefined) {
  const server = await RealServer.start();
  const client = await server.client();
  await client.addPiece({ name: "piece.asco", content });
  await client.loadPiece("piece");
  const dashboard = await open(server, options);
  await titled(dashboard, "piece.asco");
  return { server, client, dashboard };
}

export const titled = ({ page }, name) =>
  page.getByRole("heading", { name, exact: true, level: 1 }).waitFor();

export const goTo = (dashboard, workspace) =>
  dashboard.named("Workspaces").getByRole("link", { name: workspace }).click();

/** A MIDI file of these keys, each half a second long. */
export function midiFile(keys) {
  const track = keys.flatMap((key) => [0, 0x90, key, 90, 96, 0x80, key, 0]).concat(0, 0xff, 0x2f, 0);
  const parts = ["MThd", [0, 0, 0, 6, 0, 0, 0, 1, 0, 96], "MTrk", [0, 0, 0, track.length], track];
  return Buffer.concat(parts.map((part) => Buffer.from(part)));
}

/** A WAV file of these keys, each half a second long, in a reedy tone that peaks near -12 dB. */
export function wavFile(keys, rate = 48_000) {
  const length = rate / 2;
  const file = Buffer.alloc(44 + 2 * length * keys.length);
  file.write("RIFF....WAVEfmt ");
  file.write("data", 36);
  const words = {
    4: file.length - 8,
    16: 16,
    20: 0x10001,
    24: rate,
    28: 2 * rate,
    32: 0x100002,
    40: file.length - 44,
  };
  for (const [offset, word] of Object.entries(words)) file.writeUInt32LE(word, Number(offset));
  keys.forEach((key, index) => {
    const step = (2 * Math.PI * 440 * 2 ** ((key - 69) / 12)) / rate;
    for (let i = 0; i < length; i++) {
      const wave = [1, 2, 3, 4, 5].reduce((sum, partial) => sum + Math.sin(partial * step * i) / partial, 0);
      const envelope = Math.min(1, i / 400, (length - i) / 2000);
      file.writeInt16LE(Math.round(5000 * wave * envelope), 44 + 2 * (index * length + i));
    }
  });
  return file;
}

/** MusicXML for a flute and a cello, in bars of four crotchets. `words` is its title, a part's name and a lyric. */
export function duet(bars, words = "Duet") {
  const text = words.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
  const opening = (sign, line) =>
    `<attributes><divisions>1</divisions><time><beats>4</beats><beat-type>4</beat-type></time><clef><sign>${sign}</sign><line>${line}</line></clef></attributes>`;
  const note = (step, octave, lyric = "") =>
    `<note><pitch><step>${"CDEFGAB"[step % 7]}</step><octave>${octave}</octave></pitch><duration>1</duration><type>quarter</type>${lyric}</note>`;
  const part = (id, first, octave) =>
    `<part id="${id}">${Array.from({ length: bars }, (_, bar) => {
      const lyric = bar === 0 ? `<lyric><text>${text}</text></lyric>` : "";
      const four = [0, 2, 4, 1].map((step, index) => note(bar + step, octave, index === 0 ? lyric : ""));
      return `<measure number="${bar + 1}">${bar === 0 ? first : ""}${four.join("")}</measure>`;
    }).join("")}</part>`;
  return `<?xml version="1.0" encoding="UTF-8"?>
<score-partwise version="3.1"><work><work-title>${text}</work-title></work>
<part-list><score-part id="P1"><part-name>Flute</part-name></score-part>
<score-part id="P2"><part-name>Cello</part-name><part-abbreviation>${text}</part-abbreviation></score-part></part-list>
${part("P1", opening("G", 2), 5)}${part("P2", opening("F", 4), 3)}</score-partwise>`;
}
