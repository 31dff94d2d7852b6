// The engine against the oracle, on random patterns and streams. COLLA_PATTERN_CASES sets how many.
#include <fmt/format.h>
#include <gtest/gtest.h>
#include <malloc.h>

#include <cstdlib>
#include <random>

#include "engine/engine.hpp"
#include "tests/patterns/oracle.hpp"

namespace colla::engine {
namespace {

using oracle::Atom;
using oracle::Environment;

// The oracle's unit of time. At 120 BPM it is half a beat.
constexpr double unit = 0.25;

class Runner final : public Host {
 public:
  void start(const std::string& score) {
    Loaded loaded = loadScore("pattern.asco", [&score](const std::string&) {
      return FileContent{score, {}};
    });
    ASSERT_TRUE(loaded.program) << toText(loaded.diagnostics.at(0)) << score;
    engine_.load(now_, std::move(loaded.program));
    lines.clear();
    engine_.command(now_, "start");
  }
  void pass(double seconds) { engine_.advanceTo(now_ += Seconds(seconds)); }
  void set(const std::string& name, std::int64_t value) { engine_.setVariable(now_, name, Datum{value}); }

  void emit(Record&& record) override {
    if (const auto* error = std::get_if<record::Error>(&record.body)) lines.push_back(error->text);
    if (const auto* warning = std::get_if<record::Warning>(&record.body)) lines.push_back(warning->text);
    if (const auto* message = std::get_if<record::Message>(&record.body)) {
      std::string& line = lines.emplace_back();
      for (const Datum& argument : message->args) line += toText(argument) + ' ';
    }
  }
  FileContent readFile(const std::string& /*path*/) override { return {}; }

  std::vector<std::string> lines;

 private:
  Engine engine_{*this};
  Seconds now_{};
};

// One pattern, as text and as the oracle's, and a stream.
class RandomCase {
 public:
  explicit RandomCase(unsigned seed) : random_(seed) {
    std::string steps;
    for (int i = 1 + pick(4); i > 0; --i) steps += "  " + atom() + '\n';
    if (pick(3) == 0) pattern.refractory = 1 + pick(6);

    score = "BPM 120\n@pattern_def pattern::P {\n";
    if (pattern.refractory > 0) score += fmt::format("  @refractory {}\n", pattern.refractory * unit);
    std::string shown = inUnits("$NOW");
    for (const std::string& name : locals) {
      score += "  @local " + name + '\n';
      shown += ' ' + inUnits(name);
    }
    score += steps + "}\n$A := 0\n$B := 0\nwhenever pattern::P { found " + shown + " }\n";

    for (int i = 4 + pick(12); i > 0; --i) {
      if (pick(4) > 0) stream.push_back({"", 1 + pick(3)});
      stream.push_back({variable(), pick(3)});
    }
    stream.push_back({"", 1 + pick(8)});
  }

  oracle::Pattern pattern;
  oracle::Stream stream;
  std::string score;
  std::vector<std::string> locals;

 private:
  using Guard = std::function<bool(const Environment&)>;

  int pick(int count) { return static_cast<int>(random_() % count); }
  std::string variable() { return pick(3) > 0 ? "$A" : "$B"; }
  static bool isDate(const std::string& name) { return name == "$NOW" || name[1] == 't'; }
  static std::string inUnits(const std::string& name) {
    return isDate(name) ? fmt::format("({} / {})", name, unit) : name;
  }
  std::string fresh(char kind) { return locals.emplace_back(fmt::format("${}{}", kind, locals.size())); }
  std::string length(int units) {
    const int form = pick(3);
    return form == 0   ? fmt::format("[{}]", units * unit * 2)
           : form == 1 ? fmt::format("[{}s]", units * unit)
                       : fmt::format("[{} ms]", units * unit * 1000);
  }

  std::string atom() {
    Atom made{pick(2) == 0 ? Atom::Kind::event : pick(3) > 0 ? Atom::Kind::state : Atom::Kind::noEvent};
    const bool isEvent = made.kind == Atom::Kind::event;
    std::string text;
    if (!pattern.atoms.empty() && pick(3) > 0) {
      const bool counts = pick(3) == 0;
      made.before = {pick(counts ? 4 : 9), counts};
      text = "Before " + (counts ? fmt::format("[{}#]", made.before->amount) : length(made.before->amount)) +
             ' ';
    }
    const std::string watched = variable();
    const bool both = pick(5) == 0;
    made.watched = both ? std::set<std::string>{"$A", "$B"} : std::set{watched};
    text += (isEvent                          ? "Event "
             : made.kind == Atom::Kind::state ? "State "
                                              : "NoEvent ") +
            (both ? "$A, $B" : watched);

    // A value that is not a fresh variable is a guard, as in the paper's section 5.2.
    Guard valueFits = [](const Environment&) { return true; };
    if (made.kind != Atom::Kind::state && !both && pick(3) == 0) {
      const std::string other = operand(false);
      text += " value " + other;
      valueFits = [=](const Environment& rho) { return rho.at(watched) == valueOf(other, rho); };
    } else if (isEvent && !both && pick(3) > 0) {
      text += " value " + (made.value = fresh('v'));
    }
    if (pick(2) == 0) text += (isEvent ? " at " : " start ") + (made.start = fresh('t'));

    made.guard = valueFits;
    if (made.kind == Atom::Kind::state || pick(2) == 0) {
      const bool dates = pick(5) == 0;
      const std::string left = dates ? "$NOW" : watched;
      const std::string right = operand(dates);
      const int gap = dates ? pick(6) : 0;
      const int relation = pick(3);
      text += fmt::format(" where {} {} {} + {}", inUnits(left),
                          relation == 0   ? ">="
                          : relation == 1 ? "<="
                                          : "!=",
                          right[0] == '$' ? inUnits(right) : right, gap);
      made.guard = [=](const Environment& rho) {
        const int difference = rho.at(left) - valueOf(right, rho) - gap;
        return valueFits(rho) && (relation == 0   ? difference >= 0
                                  : relation == 1 ? difference <= 0
                                                  : difference != 0);
      };
    }
    if (!isEvent && (made.kind == Atom::Kind::noEvent || pick(2) == 0))
      text += " during " + length(*(made.during = pick(6)));
    if (!isEvent && pick(2) == 0) text += " stop " + (made.stop = fresh('t'));
    pattern.atoms.push_back(std::move(made));
    return text;
  }

  // A pattern variable that is set, an ordinary variable or a number.
  std::string operand(bool date) {
    if (!locals.empty() && pick(3) > 0) {
      const std::string& name = locals[pick(static_cast<int>(locals.size()))];
      if (isDate(name) == date) return name;
    }
    return !date && pick(5) == 0 ? "$B" : std::to_string(pick(3));
  }
  static int valueOf(const std::string& text, const Environment& rho) {
    return text[0] == '$' ? rho.at(text) : std::stoi(text);
  }

  std::mt19937 random_;
};

TEST(Patterns, AgreeWithThePapersMatchingFunction) {
  const char* wanted = std::getenv("COLLA_PATTERN_CASES");
  const unsigned cases = wanted ? std::stoul(wanted) : 1500;
  Runner runner;
  unsigned withMatches = 0;
  for (unsigned seed = 0; seed < cases; ++seed) {
    const RandomCase one(seed);
    std::vector<std::string> expected;
    for (const Environment& rho : oracle::matches(one.pattern, {{"$A", 0}, {"$B", 0}}, one.stream)) {
      std::string& line = expected.emplace_back(fmt::format("{} ", rho.at("$NOW")));
      for (const std::string& name : one.locals) line += fmt::format("{} ", rho.at(name));
    }
    withMatches += expected.empty() ? 0 : 1;

    ASSERT_NO_FATAL_FAILURE(runner.start(one.score));
    std::string played;
    for (const oracle::Item& item : one.stream) {
      item.variable.empty() ? runner.pass(item.amount * unit) : runner.set(item.variable, item.amount);
      played += fmt::format("{}{}{} ", item.variable, item.variable.empty() ? "+" : "=", item.amount);
    }
    ASSERT_EQ(runner.lines, expected) << "seed " << seed << '\n' << one.score << played;
  }
  RecordProperty("withMatches", static_cast<int>(withMatches));
  EXPECT_GT(withMatches, cases / 3);
}

TEST(Patterns, RunInFlatMemory) {
  Runner runner;
  runner.start(R"(
    @pattern_def pattern::Unanswered { @local $x
      Event $A value $x
      Before [1s] Event $B value $x }
    @pattern_def pattern::Forked { @local $x, $y, $t
      Event $A value $x
      Before [4#] State $A start $t where $A >= $x during [0.1]
      Before [0.2] Event $A value $y where $y < 0 }
    whenever pattern::Unanswered { found }
    whenever pattern::Forked { found })");
  const auto bytesAfter = [&runner](int updates) {
    for (int i = 0; i < updates; ++i) {
      runner.set("$A", i % 7);
      runner.pass(0.02);
    }
    const struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
  };
  const std::size_t early = bytesAfter(700);
  EXPECT_LE(bytesAfter(14'000), early + 16'384);
  EXPECT_TRUE(runner.lines.empty());
}

TEST(Patterns, DropTheOldestAttemptsPastTheLimit) {
  Runner runner;
  runner.start(R"(
    @pattern_def pattern::Open { @local $x
      Event $A value $x
      Event $B where $x % 50000 == 0 }
    whenever pattern::Open { found $x })");
  for (int i = 0; i < 120'000; ++i) runner.set("$A", i);
  runner.set("$B", 0);
  ASSERT_EQ(runner.lines.size(), 2U);
  EXPECT_TRUE(runner.lines[0].starts_with("pattern::Open has over 100000 partial matches"));
  EXPECT_EQ(runner.lines[1], "100000 ");
}

}  // namespace
}  // namespace colla::engine
