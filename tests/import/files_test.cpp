// The forms that files come in, MIDI, damage, users' text, and bars in score text.
#include <zip.h>

#include <random>

#include "engine/analysis/analysis.hpp"
#include "tests/import/samples.hpp"

namespace colla::engine::samples {
namespace {

const std::string tune = solo({note("C4") + note("D4")}), tuneEvents = "NOTE C4 1 bar1; NOTE D4 1";

std::string zipped(const std::map<std::string, std::string>& entries) {
  zip_source_t* memory = zip_source_buffer_create(nullptr, 0, 0, nullptr);
  zip_source_keep(memory);
  zip_t* zip = zip_open_from_source(memory, ZIP_TRUNCATE, nullptr);
  for (const auto& [name, bytes] : entries) {
    const zip_int64_t index =
        zip_file_add(zip, name.c_str(), zip_source_buffer(zip, bytes.data(), bytes.size(), 0), 0);
    zip_set_file_compression(zip, index, ZIP_CM_DEFLATE, 1);
  }
  zip_close(zip);
  std::string bytes(1 << 20, '\0');
  zip_source_open(memory);
  bytes.resize(zip_source_read(memory, bytes.data(), bytes.size()));
  zip_source_close(memory);
  zip_source_free(memory);
  return bytes;
}

std::string container(const std::string& path) {
  return tag("container", tag("rootfiles", "<rootfile full-path='" + path + "'/>"));
}

TEST(Files, AnArchiveIsReadByItsContainerOrWithoutOne) {
  EXPECT_EQ(
      eventsOf(zipped(
          {{"META-INF/container.xml", container("b/c.xml")}, {"a.xml", "<other/>"}, {"b/c.xml", tune}})),
      tuneEvents);
  EXPECT_EQ(eventsOf(zipped({{"__MACOSX/._a.xml", "x"}, {"a.musicxml", tune}})), tuneEvents);
}

TEST(Files, TimewiseBecomesPartwise) {
  const std::string file = tag(
      "score-timewise",
      tag("measure number='1'", tag("part id='a'", note("C4", 1))) +
          tag("measure number='2'", tag("part id='a'", note("D4", 2)) + tag("part id='b'", note("G3", 2))));
  EXPECT_EQ(eventsOf(file, {{"1", "2"}}), "NOTE C4 1 bar1; CHORD (G3 D4) 2 bar2");
  const std::string plain = plainMusicXml(file).bytes.value();
  EXPECT_TRUE(has(plain, "<score-partwise><part id=\"a\"><measure number=\"1\"><note>"));
  EXPECT_EQ(textOf(plain), textOf(file));
}

TEST(Files, AnyDeclaredEncodingIsRead) {
  const auto named = [](const std::string& encoding, const std::string& name) {
    return "<?xml version='1.0' encoding='" + encoding + "'?>" + musicXml({{name, {note("C4")}}});
  };
  const auto nameIn = [](const std::string& file) { return listParts("x", file).parts.at(0).name; };
  EXPECT_EQ(nameIn(named("ISO-8859-1", "Fl\xFBte")), "Flûte");
  EXPECT_EQ(nameIn(named("Shift_JIS", "\x83\x73\x83\x41\x83\x6D")), "ピアノ");
  EXPECT_EQ(nameIn(named("windows-1251", "\xC0\xEB\xFC\xF2")), "Альт");
  EXPECT_EQ(nameIn(named("UTF-16", "Flûte")), "Flûte");
  EXPECT_EQ(nameIn("\xEF\xBB\xBF" + named("ISO-8859-1", "Flûte")), "Flûte");
  std::string little = "\xFF\xFE", big;
  for (const char c : named("UTF-16", "Fl\xFBte")) {
    little += {c, '\0'};
    big += {'\0', c};
  }
  EXPECT_EQ(nameIn(little), "Flûte");
  EXPECT_EQ(nameIn(big), "Flûte");
  EXPECT_TRUE(has(plainMusicXml(big).bytes.value(), "Flûte"));
  EXPECT_TRUE(has(complaints(named("klingon", "x")), "its encoding, klingon, is unknown"));
}

TEST(Files, EntitiesAreNeitherFetchedNorExpanded) {
  const std::string file = "<!DOCTYPE score-partwise [<!ENTITY a SYSTEM 'absent.txt'><!ENTITY b '&a;&a;'>]>" +
                           musicXml({{"&a; &b; &amp;", {note("C4")}}});
  EXPECT_EQ(listParts("x", file).parts.at(0).name, "&a; &b; &");
}

TEST(Files, DamageIsNamed) {
  EXPECT_TRUE(
      has(complaints(tune.substr(0, tune.size() - 5)), "its XML is damaged at line 2: it is cut short"));
  EXPECT_TRUE(has(complaints("<?xml version='1.0'?><html/>"), "its root element is <html>"));
  EXPECT_TRUE(has(complaints(solo({})), "it holds no bars"));
  EXPECT_TRUE(has(complaints(solo({"", note("H4")})), "bar 2 of Flute: step is \"H\""));
  EXPECT_TRUE(has(complaints(solo({tag("attributes", tag("divisions", "0"))})), "divisions is \"0\""));
  EXPECT_TRUE(has(complaints(solo({tag("forward", tag("duration", "nan"))})), "duration is \"nan\""));
  EXPECT_TRUE(has(complaints(solo({note("C4", 999'999'999)})), "a duration is over 10000 beats"));
  EXPECT_TRUE(has(complaints(zipped({{"a.xml", tune}}).substr(0, 60)), "the archive is damaged"));
  EXPECT_TRUE(has(complaints(zipped({{"a.txt", tune}})), "holds no MusicXML"));
  EXPECT_TRUE(
      has(complaints(zipped({{"META-INF/container.xml", container("a.xml")}})), "cannot unpack \"a.xml\""));
  EXPECT_TRUE(
      has(load({{"a.mxl", "Not Found"}}, "a.mxl").diagnostics.back().text, "neither MusicXML nor MIDI"));
}

TEST(Files, LimitsHold) {
  EXPECT_TRUE(has(complaints(zipped({{"a.xml", std::string(129 << 20, ' ')}})), "larger than 128 MB"));
  std::map<std::string, std::string> entries;
  for (int i = 0; i <= 1000; ++i) entries[std::to_string(i)];
  EXPECT_TRUE(has(complaints(zipped(entries)), "more than 1000 entries"));
  std::string deep;
  for (int i = 0; i < 70; ++i) deep = tag("a", deep);
  EXPECT_TRUE(has(complaints(solo({deep})), "nested more than 64 deep"));
  EXPECT_TRUE(has(complaints(musicXml(std::vector<Part>(257, {"a", {""}}))), "more than 256 parts"));
  EXPECT_TRUE(has(complaints(solo(Texts(101, note("r", 120'000)))), "more than 1000000 beats"));
}

TEST(Files, UsersTextStaysText) {
  for (const std::string text : {"a\nNOTE C4 9",
                                 "a&#13;NOTE C4 9",
                                 "a\u2028NOTE C4 9",
                                 "x\" @jump y",
                                 "x” y",
                                 "back\\",
                                 "/* a",
                                 "*/ }",
                                 "@insert x",
                                 "@UID(x)",
                                 "$x",
                                 "bar 9 [3/4]",
                                 "bar1",
                                 "m7",
                                 "Note",
                                 "s",
                                 "1st",
                                 "A4",
                                 "tempo",
                                 "; //",
                                 "ピアノ",
                                 "\xFF&#xD800;",
                                 "hook"}) {
    const std::string mark = direction(tag("rehearsal", text));
    const std::string file = musicXml({{text, {mark + note("C4")}}, {text, {note("r", 6) + note("E4", 6)}}},
                                      tag("movement-title", text));
    const Loaded loaded = load({{"x.asco", textOf(file)}}, "x.asco");
    ASSERT_TRUE(loaded.score) << text;
    ASSERT_EQ(loaded.score->events.size(), 1U) << text;
    EXPECT_EQ(loaded.score->events[0].labels.size(), 2U) << text;
    EXPECT_EQ(loaded.score->events[0].actions.at(0).children.at(0).offset, Beats{0.5}) << text;
    EXPECT_EQ(loaded.score->tracks.size(), 1U) << text;
    EXPECT_EQ(loaded.score->bars.size(), 1U) << text;
  }
  EXPECT_EQ(load({{"a\nNOTE C4 9", tune}}, "a\nNOTE C4 9").score->events.size(), 2U);
}

std::string bytes(std::initializer_list<int> values) { return {values.begin(), values.end()}; }

// 48 ticks a beat.
std::string midiFile(int format, const Texts& tracks) {
  std::string file = "MThd" + bytes({0, 0, 0, 6, 0, format, 0, static_cast<int>(tracks.size()), 0, 48});
  for (const std::string& track : tracks) {
    file += "MTrk" + bytes({0, 0, 0, static_cast<int>(track.size()) + 4});
    file += track + bytes({0, 0xff, 0x2f, 0});
  }
  return file;
}

std::string key(int wait, int number, int length, int channel = 0) {
  return bytes({wait, 0x90 + channel, number, 100, length, 0x80 + channel, number, 0});
}
std::string meta(int wait, int type, const std::string& data) {
  return bytes({wait, 0xff, type, static_cast<int>(data.size())}) + data;
}

const std::string song = midiFile(
    1, {meta(0, 3, "Song") + meta(0, 0x58, bytes({2, 2, 24, 8})) + meta(96, 0x51, bytes({0x0f, 0x42, 0x40})) +
            meta(0, 6, "Verse"),
        meta(0, 3, "Voice") + key(48, 60, 16) + key(0, 61, 80),
        meta(0, 3, "Band") + bytes({0, 0xc1, 32, 0, 0xb1, 64, 127}) + key(0, 36, 24, 1) + key(0, 42, 0, 9)});

TEST(MidiFiles, HaveBarsTempiMarkersAndParts) {
  EXPECT_EQ(eventsOf(song),
            "NOTE 0 1 bar1; NOTE C4 1/3; NOTE C#4 2/3; BPM 60 @modulate; NOTE -C#4 1 bar2 \"Verse\"");
  EXPECT_EQ(cuesOf(song),
            "Band_channel_2 cc 64 127 @global; Band_channel_2 C2 100 1/2; 1/2 Band_channel_10 42 100 1/8; 1 "
            "Band_channel_2 cc 64 0 @global");
  EXPECT_TRUE(has(textOf(song), "Band_channel_2 gm_instrument 33\n  Band_channel_10 gm_instrument drums"));
  EXPECT_EQ(listParts("x", song).title, "Song");
  EXPECT_EQ(listParts("x", midiFile(0, {key(0, 60, 9) + key(0, 60, 9, 3)})).parts.at(1).name, "Channel 4");
}

TEST(MidiFiles, UnevenPlayingMakesNoEventsOfItsOwn) {
  const std::string played = midiFile(
      0, {bytes({1, 0x90, 60, 90, 1, 64, 90, 43, 60, 0, 1, 64, 0}) + key(4, 62, 20) + key(27, 64, 47)});
  EXPECT_EQ(eventsOf(played), "CHORD (C4 E4) 25/24 bar1; NOTE D4 5/12; NOTE 0 9/16; NOTE E4 47/48");
  EXPECT_EQ(eventsOf(played, {.quantize = 4}), "CHORD (C4 E4) 1 bar1; NOTE D4 1/2; NOTE 0 1/2; NOTE E4 1");
}

TEST(MidiFiles, ATempoChangeInsideAShortNoteKeepsItsLengthInSeconds) {
  EXPECT_EQ(
      eventsOf(midiFile(1, {meta(12, 0x51, bytes({0x0f, 0x42, 0x40})), key(0, 60, 24) + key(0, 62, 24)})),
      "BPM 80; NOTE C4 1/2 bar1; BPM 60 @modulate; NOTE D4 1/2");
}

TEST(MidiFiles, BendsAndTuningsAreInThePitch) {
  const std::string coarse = bytes({0, 0xb0, 101, 0, 0, 100, 2, 0, 6, 66}),
                    master = bytes({0, 0xf0, 7, 0x7f, 0x7f, 4, 4, 0, 52, 0xf7});
  EXPECT_EQ(eventsOf(midiFile(0, {bytes({0, 0xe0, 0, 0x50}) + key(0, 60, 48) + coarse + key(0, 60, 48) +
                                  master + key(0, 60, 48)})),
            "NOTE C4+50 1 bar1; NOTE D4+50 1; NOTE D3+50 1");
  EXPECT_EQ(complaints(midiFile(0, {bytes({0, 0x90, 60, 90, 9, 0xe0, 0, 0})})),
            "bar 1 of Channel 1: a note is never released, and ends with its track; bar 1 of Channel 1: a "
            "pitch bend during a note is left out");
}

TEST(MidiFiles, AreRefusedForANamedCause) {
  EXPECT_TRUE(has(complaints(midiFile(0, {""})), "it holds no notes"));
  EXPECT_TRUE(has(complaints(midiFile(2, {""})), "format 2"));
  EXPECT_TRUE(has(complaints(song.substr(0, 30)), "track 1 is cut short"));
  EXPECT_TRUE(has(complaints(midiFile(0, {bytes({0xff, 0xff, 0xff}) + key(0x7f, 60, 1)})),
                  "more than 1000000 beats"));
}

TEST(Files, AnyDamageGivesAnErrorOrAScoreThatCompiles) {
  const std::string xml = musicXml({{"a",
                                     {meter("3", "4") + note("A4", 0) + note("C4", 18, tieStart),
                                      note("C4", 12, ornament("<tremolo>2</tremolo>"))}},
                                    {"b",
                                     {note("E3", 24, ornament("<trill-mark/>")) + backup(12) + note("G3"),
                                      "<sound tempo='90' dacapo='yes'/>"}}});
  std::mt19937 random(1);
  int imported = 0;
  for (int round = 0; round < 600; ++round) {
    std::string file = round % 2 == 0 ? song : xml;
    const std::size_t at =
        file.find_first_of(round % 2 == 0 ? file : "0123456789", 12 + random() % (file.size() - 80));
    file.at(at == file.npos ? 12 : at) = static_cast<char>(round % 2 == 0 ? random() : '0' + random() % 10);
    imported += textOf(file, {.jumps = round % 3 == 0}).starts_with("//") ? 1 : 0;
  }
  EXPECT_GT(imported, 300);
}

std::string barsOf(const Loaded& loaded) {
  std::ostringstream text;
  for (const Bar& bar : loaded.score->bars) {
    text << bar.name << " at " << bar.beat.count << " for " << bar.duration.count << " by " << bar.unit.count;
    if (bar.measure) text << " #" << *bar.measure;
    text << "; ";
  }
  return text.str();
}

TEST(Bars, AndNotationSurviveSavingAndEditing) {
  const std::string file = solo({meter("6", "8") + note("G3", 6),
                                 note("C4", 36) + "<barline><repeat direction='backward'/></barline>"});
  const Loaded direct = load({{"d/a b.xml", file}}, "d/a b.xml");
  EXPECT_EQ(barsOf(direct),
            "1 at 0 for 0.5 by 1.5 #0; 2 at 0.5 for 3 by 1.5 #1; 1 at 3.5 for 0.5 by 1.5 #0; 2 at 4 for 3 by "
            "1.5 #1; ");
  EXPECT_EQ(direct.score->notation, "d/a b.xml");

  std::string text = mainText(*direct.program);
  EXPECT_EQ(barsOf(load({{"d/a b.xml", text}}, "d/a b.xml")), barsOf(direct));
  EXPECT_EQ(load({{"e/x.asco", text}}, "e/x.asco").score->notation, "");
  text.insert(text.find("bar1\n") + 5, "  lamp on\nNOTE A3 1\n");
  const Loaded edited = load({{"e/x.asco", text}, {"e/a b.xml", file}}, "e/x.asco");
  EXPECT_TRUE(barsOf(edited).starts_with("1 at 0 for 1.5 by 1.5 #0; 2 at 1.5 for 3 by 1.5 #1;"));
  EXPECT_EQ(edited.score->notation, "e/a b.xml");
}

TEST(Bars, MayBeginInsideAnEventOrInAnInsertedFile) {
  const std::string text =
      "// bar 1 [2/4]\nNOTE C4 5/2\n// bar 2 [2/2, measure 7, back 1/2]\nNOTE D4 1\n@insert \"b\"\n";
  EXPECT_EQ(
      barsOf(load(
          {{"a", text}, {"b", "/*\n// bar 3 [3/8]\nNOTE C4 1\n*/\n// bar 4 [3/8]\nNOTE E4 1\n// bar none\n"}},
          "a")),
      "1 at 0 for 2 by 1; 2 at 2 for 1.5 by 2 #6; 4 at 3.5 for 1 by 0.5; ");
}

TEST(Bars, ComeFromTheLabelsOfAHandWrittenScore) {
  const std::string text =
      "NOTE 60 1 intro\nNOTE 60 1 measure1\nNOTE 60 1 mix2\nNOTE 60 2 Mes_2\nNOTE 60 1 m2_fade\nNOTE 60 1 "
      "m3a\nNOTE 60 1 bar1_2\n";
  EXPECT_EQ(barsOf(load({{"a", text}}, "a")),
            "1 at 1 for 2 by 1; 2 at 3 for 3 by 1; 3a at 6 for 1 by 1; 1 at 7 for 1 by 1; ");
}

TEST(Files, ThatAreDamagedAreRefusedByNameWhenLoaded) {
  const std::map<std::string, std::string> refusals{
      {"<?xml version=\"1.0\"?>\n<html/>", "it is XML, but not a MusicXML score: its root element is <html>"},
      {"<?xml version=\"1.0\"?>\n<score-partwise/>", "it holds no bars"},
      {std::string("MThd\0\0\0\6\0\1\0\2\1\xE0MTrk\0\0\0\4", 22),
       "byte 22: track 1 is cut short: 0 of its 4 bytes are there"}};
  for (const auto& [bytes, why] : refusals) {
    EXPECT_EQ(toText(load({{"score.asco", bytes}}, "score.asco").diagnostics.at(0)),
              "score.asco: error: cannot import the file: " + why + "\n");
  }
}

TEST(Files, CanBeAnalysed) {
  const Analyzed analyzed = importer::analyzeScore("a",
                                                   [](const std::string&) {
                                                     return FileContent{song, {}};
                                                   },
                                                   {{"2"}, {"Voice"}});
  EXPECT_EQ(analyzed.analysis.value().actions, 2U);
}

}  // namespace
}  // namespace colla::engine::samples
