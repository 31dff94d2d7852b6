// Scores as people save them, and how a diagnostic shows its place in them.
#include <gtest/gtest.h>

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "tests/engine/stage.hpp"

namespace colla::engine::test {
namespace {

using Lines = std::vector<std::string>;

// Every character is in Latin-1 and in Mac Roman. The last line has a backslash above it.
constexpr std::u16string_view score =
    u"; Für Zoë\n"
    u"NOTE C4 1 début\n"
    u"  lumière \"forêt à l'été\" $LAST_EVENT_LABEL\n"
    u"NOTE D4 1/2 \"año\" @jump début\n"
    u"  0.5 señal \\\n"
    u"    2\n";

const Lines played{"0 lumière forêt à l'été début", "1.5 señal 2"};

std::u16string replaced(std::u16string_view text, char16_t from, std::u16string_view to) {
  std::u16string result;
  for (const char16_t& c : text) result += c == from ? to : std::u16string_view(&c, 1);
  return result;
}

std::string utf8(std::u16string_view text) {
  std::string bytes;
  for (const char16_t c : text) {
    const int more = c < 0x80 ? 0 : c < 0x800 ? 1 : 2;
    bytes += static_cast<char>((more == 0 ? 0 : more == 1 ? 0xC0 : 0xE0) | c >> (6 * more));
    for (int i = more - 1; i >= 0; --i) bytes += static_cast<char>(0x80 | ((c >> (6 * i)) & 0x3F));
  }
  return bytes;
}

std::string utf16(std::u16string_view text, bool bigEndian) {
  std::string bytes;
  for (const char16_t c : text) {
    bytes += static_cast<char>(bigEndian ? c >> 8 : c & 0xFF);
    bytes += static_cast<char>(bigEndian ? c & 0xFF : c >> 8);
  }
  return bytes;
}

std::string latin1(std::u16string_view text) {
  std::string bytes;
  for (const char16_t c : text) bytes += static_cast<char>(c);
  return bytes;
}

std::string macRoman(std::u16string_view text) {
  const std::map<char16_t, char> upper{{u'à', '\x88'}, {u'é', '\x8E'}, {u'è', '\x8F'}, {u'ê', '\x90'},
                                       {u'ë', '\x91'}, {u'ñ', '\x96'}, {u'ü', '\x9F'}, {u'\u00A0', '\xCA'}};
  std::string bytes;
  for (const char16_t c : text) bytes += c < 0x80 ? static_cast<char>(c) : upper.at(c);
  return bytes;
}

std::map<std::string, std::string> savedForms(std::u16string_view text) {
  const std::u16string marked = u"\uFEFF" + std::u16string(text);
  const std::u16string unbreakable = replaced(text, u' ', u"\u00A0");
  return {
      {"UTF-8", utf8(text)},
      {"a mark at the start", utf8(marked)},
      {"marks inside", utf8(replaced(text, u'\n', u"\n\uFEFF"))},
      {"UTF-16LE", utf16(marked, false)},
      {"UTF-16BE", utf16(marked, true)},
      {"UTF-16LE without a mark", utf16(text, false)},
      {"UTF-16BE without a mark", utf16(text, true)},
      {"UTF-16 with CRLF", utf16(replaced(marked, u'\n', u"\r\n"), false)},
      {"Latin-1", latin1(text)},
      {"Mac Roman", macRoman(text)},
      {"Mac Roman with CR", macRoman(replaced(text, u'\n', u"\r"))},
      {"CR", utf8(replaced(text, u'\n', u"\r"))},
      {"CRLF", utf8(replaced(text, u'\n', u"\r\n"))},
      {"non-breaking spaces", utf8(unbreakable)},
      {"non-breaking spaces in Latin-1", latin1(unbreakable)},
      {"non-breaking spaces in Mac Roman", macRoman(unbreakable)},
      {"spaces at the ends of lines", utf8(replaced(text, u'\n', u" \t\n"))},
      {"no final newline", utf8(text.substr(0, text.size() - 1))},
  };
}

std::string report(const std::vector<Diagnostic>& diagnostics) {
  std::string text;
  for (const Diagnostic& diagnostic : diagnostics) text += toText(diagnostic);
  return text;
}

Lines play(Stage& stage, const std::string& bytes) {
  EXPECT_EQ(report(stage.load(bytes)), "");
  stage.engine.command({}, "play");
  stage.runTo(1.9);
  return stage.lines();
}

TEST(SavedScores, PlayAsTheCleanFileDoes) {
  for (const auto& [form, bytes] : savedForms(score)) {
    Stage stage;
    EXPECT_EQ(play(stage, bytes), played) << form;
  }
}

TEST(SavedScores, EachInsertedFileHasItsOwnEncoding) {
  for (const auto& [form, bytes] : savedForms(score)) {
    Stage stage;
    stage.files["pièce.txt"] = bytes;
    EXPECT_EQ(play(stage, latin1(u"@insert \"pièce.txt\"\n")), played) << form;
  }
}

TEST(SavedScores, AFileMayHaveAnyName) {
  for (const std::string name : {"Étude n° 2 (v3).asco.txt", "-x", "a;b 'c' $d @e {}", "楽譜", "no_suffix"}) {
    Stage stage;
    stage.files[name] = utf8(score);
    EXPECT_EQ(play(stage, "@insert \"" + name + "\""), played) << name;
    const Loaded loaded = loadScore(name, [&stage](const std::string& path) { return stage.readFile(path); });
    ASSERT_TRUE(loaded.score) << name;
    EXPECT_EQ(loaded.score->events.at(1).place.file, name);
  }
}

TEST(SavedScores, AnErrorKeepsItsLineAndColumn) {
  for (const auto& [form, bytes] : savedForms(u"; à réviser\nNOTE C4 1 été @jump eté\n")) {
    const std::vector<Diagnostic> diagnostics = Stage().load(bytes);
    ASSERT_EQ(diagnostics.size(), 1) << form;
    EXPECT_EQ(toText(diagnostics[0].place), "score.asco:2:21") << form;
    EXPECT_TRUE(diagnostics[0].text.starts_with("no event is labelled \"eté\"")) << form;
  }
}

TEST(SavedScores, OtherFormatsAreRefusedByName) {
  const std::map<std::string, std::string> refusals{
      {R"({\rtf1\ansi NOTE C4 1\par})", "read the score: it is rich text; save it as plain text"},
      {"RIFF" + std::string(60, '\1') + std::string(60, '\0'), "read the score: it is not a text file"}};
  for (const auto& [bytes, why] : refusals)
    EXPECT_EQ(report(Stage().load(bytes)), "score.asco: error: cannot " + why + "\n");
}

TEST(Diagnostics, ShowTheSourceLineAndTheWayThroughMacrosAndInserts) {
  Stage stage;
  stage.files["tools.asco"] = "@macro_def @inner {\t$é = 1 }\n@macro_def @outer { @inner }\n";
  stage.files["part.asco"] = "NOTE C4 1\n  @outer\n";
  EXPECT_EQ(report(stage.load("@insert tools.asco\n@insert part.asco\n")),
            "tools.asco:1:24: error: = compares; to assign, write :=\n"
            "    1 | @macro_def @inner {\t$é = 1 }\n"
            "      |                    \t   ^\n"
            "tools.asco:2:21: note: in this call of the macro @inner\n"
            "part.asco:2:3: note: in this call of the macro @outer\n"
            "score.asco:2:9: note: inserted here\n");
}

}  // namespace
}  // namespace colla::engine::test
