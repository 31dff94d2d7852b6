// What MusicXML's notes, marks and form become.
#include "tests/import/samples.hpp"

namespace colla::engine::samples {
namespace {

const std::string chord = "<chord/>", secondVoice = "<voice>2</voice>";

TEST(Notes, VoicesMergeIntoChordsWithTies) {
  EXPECT_EQ(eventsOf(solo({note("E4") + note("G4", 12, chord) + note("F#4") + note("r", 24) + backup(48) +
                           note("Bb2", 36, secondVoice)})),
            "CHORD (Bb2 E4 G4) 1 bar1; CHORD (-Bb2 F#4) 1; NOTE -Bb2 1; NOTE 0 1");
}

TEST(Notes, TiesJoinWithinABarAndEveryBarHasAnEvent) {
  EXPECT_EQ(eventsOf(solo({note("C4", 12, tieStart) + note("C4", 6, std::string(tieStop) + tieStart),
                           note("C4", 12, tieStop) + note("C4"), note("r", 48), ""})),
            "NOTE C4 3/2 bar1; NOTE -C4 1 bar2; NOTE C4 1; NOTE 0 4 bar3; NOTE 0 4 bar4");
  EXPECT_EQ(eventsOf(solo({note("C4", 12, tieStart) + note("C4") + note("D4", 12, tieStop)})),
            "NOTE C4 2 bar1; NOTE D4 1");
}

TEST(Notes, TupletsAreExactThoughTheFileRoundsThem) {
  const std::string seventh =
      "<type>16th</type>" + tag("time-modification", tag("actual-notes", "7") + tag("normal-notes", "4"));
  std::string bar = tag("attributes", tag("divisions", "480"));
  for (int i = 0; i < 7; ++i) bar += note("C5", 69, seventh);
  for (const int back : {480, 483}) {
    const std::string events =
        eventsOf(solo({bar + backup(back) + note("C3", 480, secondVoice), note("D4", 480)}));
    EXPECT_TRUE(events.starts_with("CHORD (C3 C5) 1/7 bar1; CHORD (-C3 C5) 1/7;")) << events;
    EXPECT_TRUE(events.ends_with("CHORD (-C3 C5) 1/7; NOTE D4 1 bar2")) << events;
  }
}

TEST(Notes, GraceNotesTakeNoTimeAndKeepToTheirBar) {
  EXPECT_EQ(eventsOf(solo({note("A4", 0) + note("B4", 0) + note("D5", 0, chord) + note("C5") + note("D5", 0),
                           note("E5")})),
            "NOTE A4 0 bar1; CHORD (B4 D5) 0; NOTE C5 1; NOTE D5 0; NOTE E5 1 bar2");
}

TEST(Notes, ATrillTakesItsUpperNoteFromTheKeyTheBarOrItsMark) {
  const std::string key = tag("attributes", tag("key", tag("fifths", "1"))),
                    trill = ornament("<trill-mark/>");
  EXPECT_EQ(eventsOf(solo({key + note("E4", 12, trill) + note("F4") + note("E4", 12, trill),
                           note("A4", 12, ornament("<trill-mark/><accidental-mark>flat</accidental-mark>")) +
                               backup(12) + note("C3")})),
            "TRILL (E4 F#4) 1 bar1; NOTE F4 1; TRILL (E4 F4) 1; TRILL ((C3 A4) (-C3 Bb4)) 1 bar2");
}

TEST(Notes, TremolosGlissandiAndFermatas) {
  EXPECT_EQ(eventsOf(solo({note("G3", 12, ornament("<tremolo>3</tremolo>")) +
                           note("C4", 12, ornament("<tremolo type='start'>2</tremolo>")) +
                           note("E4", 12, ornament("<tremolo type='stop'>2</tremolo>")) +
                           note("C4", 12, notations("<glissando type='start'/>")) +
                           note("G4", 12, notations("<glissando type='stop'/><fermata/>"))})),
            "TRILL (G3) 1 bar1; TRILL (C4 E4) 2; MULTI (C4 -> G4) 1; NOTE G4 1 @fermata");
}

TEST(Notes, SoundAsTheInstrumentTransposesThemWithTheirMicrotones) {
  const auto altered = [](const std::string& alter, const std::string& more) {
    return tag("note",
               tag("pitch", "<step>A</step>" + alter + "<octave>4</octave>") + tag("duration", "12") + more);
  };
  EXPECT_EQ(eventsOf(solo(
                {altered(tag("alter", "0.5"), "") + altered(tag("alter", "-0.14"), "") +
                     altered("", tag("accidental", "quarter-flat")),
                 tag("attributes", tag("transpose", tag("chromatic", "-2") + tag("octave-change", "-1"))) +
                     note("C5")})),
            "NOTE A4+50 1 bar1; NOTE A4-14 1; NOTE A4-50 1; NOTE Bb3 1 bar2");
}

TEST(Marks, TempoInAnyBeatUnit) {
  const auto metronome = [](const std::string& content) { return direction(tag("metronome", content)); };
  const std::string quarter = tag("beat-unit", "quarter"), dotted = quarter + "<beat-unit-dot/>";
  EXPECT_EQ(eventsOf(solo({metronome(dotted + tag("per-minute", "c. 60")) + note("C4"),
                           metronome(dotted + quarter) + note("C4"),
                           note("r") + "<sound tempo='72.5'/>" + note("r"),
                           direction(tag("words", "♪ = 100")) + note("C4")})),
            "BPM 90; NOTE C4 1 bar1; BPM 60 @modulate; NOTE C4 1 bar2; NOTE 0 1 bar3; BPM 72.5 @modulate; "
            "NOTE 0 1; BPM 50 @modulate; NOTE C4 1 bar4");
  EXPECT_EQ(eventsOf(solo({direction(tag("words", "Adagio molto")) + note("C4")})), "BPM 66; NOTE C4 1 bar1");
}

TEST(Marks, WhatIsLeftOutIsAWarningWithItsBars) {
  const std::string turned = note("C4", 12, ornament("<turn/>"));
  const std::string file =
      musicXml({{"Flute", {turned, note("C4"), turned}}, {"Oboe", {"", note("D4", 12, "<cue/>")}}});
  EXPECT_EQ(complaints(file),
            "bars 1, 3 of Flute: a mordent, a turn or a like ornament is reduced to its main note; bar 2 of "
            "Oboe: cue notes are left out");
  EXPECT_EQ(complaints(file, {{"Oboe"}, {"none"}}).find("Flute"), std::string::npos);
}

const std::string opens = "<barline location='left'><repeat direction='forward'/></barline>";
const std::string closes = "<barline><repeat direction='backward'/></barline>";

std::string ending(const std::string& number) {
  return "<barline><ending type='start' number='" + number +
         "'/></barline><barline><ending type='stop'/></barline>";
}

std::string withNotes(Texts measures) {
  for (std::string& measure : measures) measure += note("C4");
  return solo(measures);
}

std::string orderOf(const Texts& measures) {
  const Loaded loaded = load({{"x.xml", withNotes(measures)}}, "x.xml");
  if (!loaded.score) return loaded.diagnostics.at(0).text;
  std::string order;
  for (const Bar& bar : loaded.score->bars) order += bar.name;
  return order;
}

TEST(Form, RepeatsAndEndingsUnfold) {
  EXPECT_EQ(orderOf({"", closes, "", closes}), "12123434");
  EXPECT_EQ(orderOf({"", opens + "<barline><repeat direction='backward' times='3'/></barline>", ""}),
            "12223");
  EXPECT_EQ(orderOf({"", ending("1, 2") + closes, ending("3"), ""}), "1212134");
  EXPECT_EQ(orderOf({"", ending("1") + closes, ending("2") + closes, ending("3")}), "121314");
  EXPECT_EQ(orderOf({"", ending("1"), closes, ending("2"), closes}), "1231455");
  EXPECT_EQ(orderOf({opens, opens, ending("1") + closes, ending("2"), closes}), "123245123245");
  EXPECT_EQ(orderOf({"", ending("1") + closes, opens + ending("2"), closes}), "1213434");
  EXPECT_EQ(orderOf({"", ending("1") + closes, opens + ending("2") + closes, ""}), "121334");
}

TEST(Form, DaCapoDalSegnoAndCoda) {
  EXPECT_EQ(orderOf({closes, "<sound fine='yes'/>", opens + closes + "<sound dacapo='yes'/>"}), "1123312");
  EXPECT_EQ(orderOf({"", ending("1") + closes, ending("2"), "<sound dacapo='yes'/>"}), "12134134");
  EXPECT_EQ(orderOf({"", "<sound segno='s'/>", "<sound tocoda='c'/>", "<sound dalsegno='s'/>",
                     "<sound coda='c'/>" + opens + closes}),
            "12342355");
  const std::string sign = direction("<coda/>");
  EXPECT_EQ(orderOf({"", direction("<segno/>"), sign, direction(tag("words", "D.S. al Coda")), sign}),
            "123425");
  EXPECT_EQ(complaints(withNotes({"", "<sound dalsegno='s'/>"})), "bar 2: there is no segno to go back to");
}

TEST(Form, LabelsAndTempoOnTheWayBack) {
  const std::string file = withNotes(
      {direction(tag("rehearsal", "A")), "<sound tempo='60'/>" + ending("1") + closes, ending("2")});
  EXPECT_EQ(eventsOf(file),
            "NOTE C4 1 bar1 A; BPM 60 @modulate; NOTE C4 1 bar2; BPM 120 @modulate; NOTE C4 1 bar1_2 "
            "\"A_2\"; BPM 60 @modulate; NOTE C4 1 bar3");
  EXPECT_EQ(eventsOf(file, {.jumps = true}),
            "NOTE C4 1 bar1 A @jump bar3; BPM 60 @modulate; NOTE C4 1 bar2 @jump bar1; NOTE C4 1 bar3");
}

TEST(Form, RepeatsWithoutEndAreRefused) {
  Texts measures(8, opens);
  measures.resize(16, "<barline><repeat direction='backward' times='99'/></barline>");
  EXPECT_TRUE(has(orderOf(measures), "its repeats unfold to more than 50000 bars"));
}

std::string duo(const Texts& other, const std::string& name = "Piano", const std::string& declaration = "") {
  return musicXml({{"Flute", {note("C5", 24) + note("D5", 24)}}, {name, other, declaration}});
}

TEST(Accompaniment, HangsUnderTheEventsAndOutlastsTheSoloist) {
  const std::string file = duo({note("C3") + note("E3", 12, chord) + note("G3", 36, tieStart),
                                note("G3", 12, tieStop) + note("C3", 12, notations("<fermata/>"))});
  EXPECT_EQ(cuesOf(file), "Piano C3 80 1, E3 80 1; 1 Piano G3 80 4; 1 Piano C3 80 1");
  EXPECT_EQ(eventsOf(file), "NOTE C5 2 bar1; NOTE D5 2; NOTE 0 2 bar2 @fermata");
  EXPECT_TRUE(has(textOf(file), "@track_def track::Piano { Piano }\nantescofo::timedrests on\n"));
}

TEST(Accompaniment, HasDynamicsAndThePedal) {
  const auto dynamic = [](const std::string& mark) { return direction(tag("dynamics", "<" + mark + "/>")); };
  EXPECT_EQ(
      cuesOf(duo({dynamic("p") + direction("<wedge type='crescendo'/><pedal type='start'/>") + note("C3") +
                  note("D3") + direction("<wedge type='stop'/><pedal type='change'/>") + dynamic("f") +
                  note("E3") + note("F3", 12, notations(tag("articulations", "<staccato/><accent/>")))})),
      "Piano cc 64 127 @global; Piano C3 48 1; 1 Piano D3 72 1; Piano cc 64 0 @global; Piano cc 64 127 "
      "@global; Piano E3 96 1; "
      "1 Piano F3 110 1/2; 1 Piano cc 64 0 @global");
}

TEST(Accompaniment, WritesOrnamentsOut) {
  EXPECT_EQ(cuesOf(duo({note("C4", 6, ornament("<trill-mark/>")) + note("r", 6) + note("G3", 0) +
                        note("A3", 12, ornament("<tremolo>1</tremolo>"))})),
            "Piano C4 80 1/6; 1/6 Piano D4 80 1/6; 1/6 Piano C4 80 1/6; 1/2 Piano G3 80 1/6; 1/6 Piano A3 80 "
            "1/2; 1/2 Piano A3 80 1/2");
}

TEST(Accompaniment, HasAReceiverForEachSound) {
  const std::string cello =
      textOf(duo({note("C3") + direction(tag("words", "pizz.")) + note("G3")}, "Cello"));
  EXPECT_TRUE(has(cello,
                  "  Cello gm_instrument 43\n  Cello_pizz gm_instrument 46\n}\n@track_def track::Cello { "
                  "Cello, Cello_pizz }"));
  const std::string drums =
      duo({tag("note", "<unpitched/><duration>12</duration><instrument id='k'/>")}, "Kit",
          tag("midi-instrument id='k'", tag("midi-unpitched", "37") + tag("volume", "100")));
  EXPECT_TRUE(has(textOf(drums), "  Kit gm_instrument drums\n  Kit cc 7 127\n"));
  EXPECT_EQ(cuesOf(drums), "Kit 36 80 1");
}

TEST(Accompaniment, PartsBeyondTheLastTrackShareIt) {
  const std::string file = musicXml(std::vector<Part>(35, {"Horn", {note("C4")}}));
  EXPECT_TRUE(has(textOf(file), "@track_def track::Horn_32_and_below { Horn_32, Horn_33, Horn_34 }"));
}

TEST(Parts, AreChosenByNumberNameOrAPieceOfIt) {
  const std::string file =
      musicXml({{"Violin I", {note("E5")}}, {"Violin II", {note("C5")}}, {"Viola", {note("G4")}}});
  EXPECT_EQ(eventsOf(file), "NOTE E5 1 bar1");
  EXPECT_EQ(cuesOf(file), "Violin_II C5 80 1; Viola G4 80 1");
  EXPECT_EQ(eventsOf(file, {{"violin i", "3"}}), "CHORD (G4 E5) 1 bar1");
  EXPECT_EQ(cuesOf(file, {{"II"}, {"Viola"}}), "Viola G4 80 1");
  EXPECT_EQ(eventsOf(file, {{}, {"1"}}), "NOTE C5 1 bar1");
  EXPECT_EQ(cuesOf(file, {{}, {"none"}}), "");
  EXPECT_TRUE(has(complaints(file, {{"Violin"}}),
                  "could be any of the parts 1 \"Violin I\", 2 \"Violin II\"; give its number"));
  EXPECT_TRUE(has(complaints(file, {{"4"}}), "it has no part \"4\"; its parts are 1 \"Violin I\""));
}

}  // namespace
}  // namespace colla::engine::samples
