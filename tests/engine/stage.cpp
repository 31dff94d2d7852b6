#include "tests/engine/stage.hpp"

#include <fmt/format.h>

#include <cmath>
#include <sstream>
#include <stdexcept>

namespace colla::engine::test {
namespace {

// Floats keep their point, so that a test tells them from integers. Strings are quoted inside tabs and maps.
std::string show(const Datum& datum, bool nested = false) {
  if (const auto* real = std::get_if<double>(&datum.value)) {
    const std::string text = fmt::format("{:g}", std::abs(*real) < 1e-12 ? 0 : *real);
    return text.find_first_of(".en") == std::string::npos ? text + ".0" : text;
  }
  std::string text;
  if (const auto* tab = std::get_if<Datum::Tab>(&datum.value)) {
    for (const Datum& item : *tab) text += (text.empty() ? "" : ", ") + show(item, true);
    return "[" + text + "]";
  }
  if (const auto* map = std::get_if<Datum::Map>(&datum.value)) {
    for (std::size_t i = 0; i < map->keys.size(); ++i) {
      text += (i > 0 ? ", " : "") + show(map->keys[i], true) + ": " + show(map->values[i], true);
    }
    return "{" + text + "}";
  }
  if (!nested || !std::holds_alternative<std::string>(datum.value)) return toText(datum);
  appendJson(text, datum);
  return text;
}

std::string showAll(const std::vector<Datum>& items) {
  std::string text;
  for (const Datum& item : items) text += " " + show(item);
  return text;
}

// The type of a record, and what follows the date in its line.
struct Describe {
  using Line = std::pair<std::string, std::string>;

  Line operator()(const record::Message& r) const { return {"message", r.to + showAll(r.args)}; }
  Line operator()(const record::Error& r) const { return {"error", "error " + r.text}; }
  Line operator()(const record::Warning& r) const { return {"warning", "warning " + r.text}; }
  Line operator()(const record::Event& r) const {
    return {"event", fmt::format("event {} at {:g}", r.index, r.tempo.bpm)};
  }
  Line operator()(const record::Missed& r) const { return {"missed", fmt::format("missed {}", r.index)}; }
  Line operator()(const record::OscSend& r) const {
    return {"osc", fmt::format("osc {}:{} {}{}", r.host, r.port, r.address, showAll(r.args))};
  }
  Line operator()(const record::Variable& r) const {
    return {"variable", "variable " + r.name + " " + show(r.value)};
  }
  template <typename Other>
  Line operator()(const Other& body) const {
    // The trace's own form for people, with its columns closed up.
    std::string text;
    for (const char c : toText(Record{{}, {}, body}, {}).substr(11)) {
      if (c != ' ' || !text.ends_with(' ')) text += c;
    }
    return {text.substr(0, text.find(' ')), text};
  }
};

std::string restOf(std::istream& words) {
  std::string rest;
  std::getline(words >> std::ws, rest);
  return rest;
}

// A bare word is a string. Unset if a value is not JSON.
std::optional<std::vector<Datum>> valuesOf(std::istream& words, bool asOne = false) {
  try {
    if (asOne) return std::vector{parseJson(restOf(words))};
    std::vector<Datum> values;
    for (std::string word; words >> word;)
      values.push_back(std::isalpha(static_cast<unsigned char>(word[0])) ? Datum{word} : parseJson(word));
    return values;
  } catch (const std::invalid_argument&) {
    return std::nullopt;
  }
}

}  // namespace

void Stage::emit(Record&& record) {
  if (const auto* write = std::get_if<record::FileWrite>(&record.body)) {
    files[write->path] = (write->truncate ? "" : files[write->path]) + write->text;
  }
  records.push_back(std::move(record));
}

FileContent Stage::readFile(const std::string& path) {
  const auto found = files.find(path);
  return found == files.end() ? FileContent{{}, "no such file"} : FileContent{found->second, {}};
}

std::vector<Diagnostic> Stage::load(const std::string& text) {
  files["score.asco"] = text;
  Loaded loaded = loadScore("score.asco", [this](const std::string& path) { return readFile(path); });
  if (loaded.program) engine.load({}, std::move(loaded.program));
  return loaded.diagnostics;
}

void Stage::runTo(double seconds) {
  while (true) {
    for (; served_ < records.size(); ++served_) {
      const Record record = records[served_];
      const auto* request = std::get_if<record::LoadScore>(&record.body);
      if (!request || loadsLeft_-- <= 0) continue;
      ProgramPtr program =
          loadScore(request->path, [this](const std::string& path) { return readFile(path); }).program;
      if (!program) continue;
      request->alias ? engine.preload(*request->alias, std::move(program))
                     : engine.load(record.time, std::move(program));
    }
    const std::optional<Seconds> next = engine.nextDeadline();
    if (!next || next->count() > seconds) return engine.advanceTo(Seconds(seconds));
    engine.advanceTo(*next);
  }
}

bool Stage::perform(const std::string& step, double latest) {
  std::istringstream words(step);
  double time = 0;
  std::string verb, name;
  if (!(words >> time >> verb) || time < lastStep_ || time > latest) return false;
  const Seconds now(lastStep_ = time);
  runTo(time);
  const auto fault = [&](const std::string& text) { emit({now, {}, record::Error{{}, text}}); };
  std::optional<Refusal> refusal;
  std::optional<std::vector<Datum>> values;
  if (verb == "eval") {
    for (const Diagnostic& diagnostic : engine.evaluate(now, restOf(words))) fault(diagnostic.text);
  } else if (std::size_t index = 0; verb == "event" && words >> index) {
    double bpm = 0;
    engine.detect(now, {index, now, words >> bpm ? std::optional(Tempo{bpm}) : std::nullopt});
  } else if (verb == "set" && words >> name && (values = valuesOf(words, true))) {
    refusal = engine.setVariable(now, name, values->front());
  } else if (verb == "command" && words >> name && (values = valuesOf(words))) {
    refusal = engine.command(now, name, *values);
  } else if (int port = 0; verb == "osc" && words >> port >> name && (values = valuesOf(words))) {
    engine.receiveOsc(now, port, name, *values);
  } else if (verb == "watch" && words >> name) {
    engine.watch(name, true);
  } else {
    return false;
  }
  if (refusal) fault("refused: " + refusal->text);
  return true;
}

std::vector<std::string> Stage::lines(const std::set<std::string>& types) const {
  std::vector<std::string> all;
  for (const Record& record : records) {
    const Describe::Line line = std::visit(Describe{}, record.body);
    if (types.contains(line.first))
      all.push_back(fmt::format("{:g} {}", std::round(record.time.count() * 1e6) / 1e6, line.second));
  }
  return all;
}

}  // namespace colla::engine::test
