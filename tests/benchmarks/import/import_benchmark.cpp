// A symphony of 20 parts and 1,000 bars, eight notes to the bar, laid out as notation programs write it.
#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <random>
#include <string>

#include "import/import.hpp"
#include "import/load.hpp"

namespace colla::engine {
namespace {

using namespace importer;

constexpr int parts = 20, bars = 1000, notesInBar = 8;

std::string makeSymphony() {
  std::mt19937 random(1);
  std::string xml = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<score-partwise><part-list>\n";
  for (int part = 0; part < parts; ++part)
    xml += fmt::format("<score-part id=\"P{0}\"><part-name>Player {0}</part-name></score-part>\n", part);
  xml += "</part-list>\n";
  for (int part = 0; part < parts; ++part) {
    xml += fmt::format("<part id=\"P{}\">\n", part);
    for (int bar = 1; bar <= bars; ++bar) {
      xml += fmt::format("    <measure number=\"{}\">\n", bar);
      if (bar == 1) xml += "<attributes><divisions>2</divisions></attributes>\n";
      if (bar % 4 == 1)
        xml += "<direction><direction-type><dynamics><f/></dynamics></direction-type></direction>\n";
      for (int note = 0; note < notesInBar; ++note) {
        const char step = static_cast<char>('A' + random() % 7);
        xml += fmt::format(R"(      <note default-x="82.47" default-y="-15.00">
        <pitch>
          <step>{}</step>
          <octave>{}</octave>
        </pitch>
        <duration>1</duration>
        <voice>1</voice>
        <type>eighth</type>
        <stem>up</stem>
        <beam number="1">begin</beam>
      </note>
)",
                           step, 2 + random() % 4);
      }
      xml += "    </measure>\n";
    }
    xml += "</part>\n";
  }
  return xml + "</score-partwise>\n";
}

const std::string& symphony() {
  static const std::string xml = makeSymphony();
  return xml;
}

// The argument is how many parts are followed.
void importSymphony(benchmark::State& state) {
  ImportOptions options;
  for (int part = 1; part <= state.range(0); ++part) options.follow.push_back(std::to_string(part));
  state.counters["MB"] = static_cast<double>(symphony().size()) / 1e6;
  while (state.KeepRunning()) {
    if (!importScore("symphony.musicxml", symphony(), options).text) state.SkipWithError("it was refused");
  }
}
BENCHMARK(importSymphony)->Arg(1)->Arg(parts)->Unit(benchmark::kMillisecond);

void importAndCompileSymphony(benchmark::State& state) {
  const FileReader read = [&xml = symphony()](const std::string&) { return FileContent{xml, {}}; };
  while (state.KeepRunning()) {
    if (!importer::loadScore("symphony.musicxml", read).program) state.SkipWithError("it was refused");
  }
}
BENCHMARK(importAndCompileSymphony)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace colla::engine
