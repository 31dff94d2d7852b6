// The functions as a score calls them, with a host that keeps its files in memory.
#include "engine/engine.hpp"

#include <gtest/gtest.h>

#include <map>

#include "engine/functions/catalogue.hpp"

namespace colla::engine {
namespace {

class Library : public testing::Test, private Host {
 protected:
  // Each message and problem of one run of `score`, a line each.
  std::string run(const std::string& score, Options options = {}) {
    files["piece.asco"] = score;
    log_.clear();
    records_.clear();
    Loaded loaded = loadScore("piece.asco", [this](const std::string& path) { return readFile(path); });
    if (!loaded.program) return "does not load: " + loaded.diagnostics.at(0).text;
    Engine engine(*this, options);
    engine.load({}, std::move(loaded.program));
    engine.command({}, "start");
    engine.advanceTo(Seconds(10));
    return log_;
  }

  std::string valueOf(std::string_view expression) {
    return run("print (\"\" + (" + std::string(expression) + "))");
  }

  template <typename Body>
  std::vector<Body> recorded() const {
    std::vector<Body> bodies;
    for (const Record& record : records_) {
      if (const auto* body = std::get_if<Body>(&record.body)) bodies.push_back(*body);
    }
    return bodies;
  }

  std::map<std::string, std::string> files;

 private:
  void emit(Record&& record) override {
    const auto line = [this](const std::string& text) { log_ += (log_.empty() ? "" : "\n") + text; };
    if (const auto* message = std::get_if<record::Message>(&record.body)) {
      std::string text;
      for (const Datum& arg : message->args) text += (text.empty() ? "" : " ") + toText(arg);
      line(text);
    }
    if (const auto* error = std::get_if<record::Error>(&record.body)) line("error: " + error->text);
    if (const auto* warning = std::get_if<record::Warning>(&record.body)) line("warning: " + warning->text);
    if (const auto* write = std::get_if<record::FileWrite>(&record.body)) {
      files[write->path] = (write->truncate ? "" : files[write->path]) + write->text;
    }
    records_.push_back(std::move(record));
  }

  FileContent readFile(const std::string& path) override {
    return files.contains(path) ? FileContent{files[path], {}} : FileContent{{}, "no such file"};
  }

  std::string log_;
  std::vector<Record> records_;
};

TEST_F(Library, EachExampleGivesItsResult) {
  for (const FunctionInfo& function : functionCatalogue()) {
    if (function.example.empty()) continue;
    EXPECT_EQ(valueOf(function.example), function.result) << function.example;
  }
}

TEST_F(Library, ErrorsNameTheFunctionTheArgumentAndTheCause) {
  for (const auto& [call, text] : std::map<std::string, std::string>{
           {R"(@sqrt("x"))", "@sqrt wants a number as its first argument, not a string"},
           {R"(@pow(2, [1, "x"]))", "@pow wants a number in its second argument, not a string"},
           {"@resize([], -2)", "@resize wants 0 or more as its second argument, not -2"},
           {"@rotate([1], 1e300)", "@rotate wants an integer as its second argument, not 1e+300"},
           {"@map(3, [1])", "@map wants a function as its first argument, not an integer"},
           {"@reverse(3)", "@reverse wants a tab or a string as its first argument, not an integer"},
           {"@iota(1e12)", "a value cannot hold more than 16777216 elements"},
           {"@remove([1], 1)", "index 1 is out of range: the size is 1"},
           {"@rnd_bernoulli(2)",
            "@rnd_bernoulli wants a probability from 0 to 1 as its first argument, not 2"},
           {"@hz2midi(0)", "@hz2midi wants a frequency above 0, not 0"},
           {R"(@symb2midicent("H2"))", R"(@symb2midicent wants a note name such as "F#4", not "H2")"},
           {R"(@active("nobody"))", R"(@active: no process or object is named "nobody")"},
           {R"(@Tracing("nothing"))", R"(@Tracing: no function is named "nothing")"},
           {R"(@dumpvar("f", "a := 1", 2))", "@dumpvar wants the name of a variable as its second argument"},
           {R"(@r_match("(a", "a"))", "@r_match: bad regular expression: missing ): (a"},
           {R"(@r_match(4, "a"))",
            "@r_match wants a pattern or a key given to @r_compile as its first argument, not an integer"},
       }) {
    EXPECT_EQ(valueOf(call), "error: " + text);
  }
}

TEST_F(Library, ASavedValueComesBackEqual) {
  const std::string setup = R"(
    @fun_def twice($x) { 2 * $x }
    @proc_def ::idle() { 1 print idle }
    $v := [1, -0.1, 1e-300, 1.0 / 3, true, <undef>, "a \"b\" ; c // d /* e\n\\", [], MAP{ }, MAP{ ([1], "x := y") },
           NIM{ -1 -2, 1 -3 "quad", -5 2 -4 }, NIM{ 0 [1, 2], 1 3 }, @twice, @pow(2), @+, ::idle, @rnd_normal(0, 1)]
  )";
  EXPECT_EQ(run(setup + R"(print (@savevalue("v", $v)))"), "true");
  EXPECT_TRUE(files["v"].starts_with("// Colla saved values, version 1\n"));
  EXPECT_EQ(run(setup + R"(print (@loadvalue("v") == $v))"), "true");
  EXPECT_EQ(run(setup + "_ := @dump(\"d\", $v)\n$w := $v\n$v := 0\nprint (@loadvar(\"d\")) ($v == $w)"),
            "true true");
}

TEST_F(Library, ReadsTheFirstVersionOfSavedFilesAndFilesWithNoVersion) {
  files["first"] = "// Colla saved values, version 1\n$a := TAB[1, 2.0]\n$b := \"x\"\n";
  files["bare"] =
      "\xEF\xBB\xBF; a preset\r\nlet $a := TAB[1,\r\n  2.0] /* $c := 0 */\r\n$b:=\"x\" // the end";
  for (const std::string name : {"first", "bare"}) {
    EXPECT_EQ(run("_ := @loadvar(\"" + name + "\")\nprint ($a + $b)"), "TAB[1, 2.0]x");
  }
  files["value"] = "; a preset\nMAP{ (1, 2),\n (3, 4) }\n";
  EXPECT_EQ(valueOf(R"(@loadvalue("value")(3))"), "4");
}

TEST_F(Library, LoadvarSetsTheNearestVariableAndWakesNoWhenever) {
  EXPECT_EQ(run(R"(
    $gain := 5
    $pan := 6
    _ := @dump("preset", $gain, $pan)
    $gain := 0
    $pan := 0
    whenever ($gain) { print woke }
    1 group {
      @local $pan
      _ := @loadvar("preset")
      print $gain $pan
    }
    1 print $gain $pan
  )"),
            "5 6\n5 0");
}

TEST_F(Library, AFileThatCannotBeReadWarnsAndChangesNothing) {
  EXPECT_EQ(valueOf(R"(@loadvalue("gone"))"),
            "warning: @loadvalue: cannot read \"gone\": no such file\n<undef>");
  files["later"] = "// Colla saved values, version 2\n1\n";
  EXPECT_EQ(valueOf(R"(@loadvalue("later"))"),
            "warning: @loadvalue: cannot read \"later\": it was saved by a later version of Colla\n<undef>");
  for (const char* damaged : {"$a := 1\n$b := [2,", "$a := 1\n:= 2", "junk\n$a := 1"}) {
    files["cut"] = damaged;
    const std::string log = run("$a := 0\n$ok := @loadvar(\"cut\")\nprint $ok $a");
    EXPECT_TRUE(log.starts_with("warning: @loadvar: cannot read \"cut\": ") && log.ends_with("\nfalse 0"))
        << log;
  }
  files["bad.json"] = "{\n\"a\": }";
  EXPECT_NE(valueOf(R"(@json_read("bad.json"))").find("line 2"), std::string::npos);
}

TEST_F(Library, TextThatEvaluatesItselfIsCutOff) {
  files["self"] = R"(@loadvalue("self"))";
  EXPECT_NE(valueOf(R"(@loadvalue("self"))").find("too deeply"), std::string::npos);
  EXPECT_NE(run("$s := \"@parse($s)\"\n_ := @parse($s)").find("too deeply"), std::string::npos);
}

TEST_F(Library, ReadsAndWritesTextAndJson) {
  files["latin"] = "fl\xFBte\r\n";
  EXPECT_EQ(valueOf(R"(@read_file("latin"))"), "flûte\n");
  run(R"(_ := @json_write("out", MAP{ ("gains", [1, 0.5]), ("on", true) }))");
  EXPECT_EQ(files["out"], "{\"gains\":[1,0.5],\"on\":true}\n");
  EXPECT_EQ(valueOf(R"(@json_read("out"))"), R"(MAP{ ("gains", TAB[1, 0.5]), ("on", true) })");
}

TEST_F(Library, SystemRunsOnlyWhenAllowed) {
  const std::string score = R"(print (@system("true")))";
  EXPECT_EQ(run(score),
            "warning: @system: the command was not run; start colla with --allow-system to allow it\nfalse");
  EXPECT_FALSE(recorded<record::System>().at(0).allowed);
  EXPECT_EQ(run(score, {.allowSystem = true}), "true");
  EXPECT_TRUE(recorded<record::System>().at(0).allowed);
  EXPECT_EQ(recorded<record::System>().at(0).command, "true");
}

TEST_F(Library, PlotsBecomeSeries) {
  const auto plotted = [this](const std::string& score) {
    std::string text = run(score);
    for (const record::Plot& plot : recorded<record::Plot>()) {
      for (const record::Plot::Series& series : plot.series) {
        text += series.name + testing::PrintToString(series.x) + testing::PrintToString(series.y);
      }
    }
    return text;
  };
  EXPECT_EQ(plotted("_ := @gnuplot([5, 7])"), "data{ 0, 1 }{ 5, 7 }");
  EXPECT_EQ(plotted(R"(_ := @gnuplot("p", [[1, 2], [3, 4]]))"), "p_0{ 0, 1 }{ 1, 3 }p_1{ 0, 1 }{ 2, 4 }");
  EXPECT_EQ(plotted(R"(_ := @gnuplot([2, 4], [5, 7], "b", [1], [9]))"), "data{ 2, 4 }{ 5, 7 }b{ 1 }{ 9 }");
  EXPECT_EQ(plotted("@global 4:$x\n$x := 3\n2 $x := 8\n_ := @plot($x)"), "$x{ 0, 2 }{ 3, 8 }");
}

TEST_F(Library, OscSettingsReachTheNextMessage) {
  run(R"(
    oscsend out "localhost" : 9000 "/a"
    out 1
    _ := @set_osc_handling_tab(true)
    out 2
    _ := [@set_osc_handling_tab(false), @set_osc_handling_double(true)]
    out 3
    _ := @set_osc_handling_int64(true)
    out 4
  )");
  std::vector<int> flags;
  for (const record::OscSend& sent : recorded<record::OscSend>())
    flags.push_back(100 * sent.arrays + 10 * sent.doubles + sent.int64s);
  EXPECT_EQ(flags, (std::vector<int>{0, 100, 10, 11}));
}

TEST_F(Library, TracingTakesValuesNamesAndTabs) {
  const auto traced = [this](const std::string& request) {
    run("@fun_def up($x) { $x + 1 }\n" + request + "\n_ := @up(1)");
    return !recorded<record::Info>().empty();
  };
  for (const char* argument : {"", "@up", "\"up\"", "[[\"@up\"]]"}) {
    EXPECT_TRUE(traced(std::string("_ := @Tracing(") + argument + ")")) << argument;
    EXPECT_FALSE(traced(std::string("_ := @Tracing(@up)\n_ := @UnTracing(") + argument + ")")) << argument;
  }
}

}  // namespace
}  // namespace colla::engine
