// Whatever the musician does, a target's position and tempo are continuous and come to meet theirs.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <random>

#include "tests/engine/stage.hpp"

namespace colla::engine::test {
namespace {

constexpr int events = 24;
constexpr int unsteadyEvents = 12;
constexpr double grain = 0.005;  // seconds

// Plays a beat an event, some early, late or missed, then steadily at 90 BPM. Returns the last date.
double perform(Stage& stage, unsigned seed) {
  std::mt19937 random(seed);
  const auto between = [&random](double low, double high) {
    return low + (high - low) * static_cast<double>(random() % 1000) / 1000;
  };
  double date = 0;
  double bpm = 60;
  stage.engine.command({}, "start");
  for (std::size_t i = 0; i < events; ++i) {
    const bool steady = i > unsteadyEvents;
    if (i > 0) date += 60 / bpm * (steady ? 1 : between(0.7, 1.5));
    if (i > 0 && i < unsteadyEvents && random() % 6 == 0) continue;
    bpm = i >= unsteadyEvents ? 90 : between(50, 100);
    stage.engine.detect(Seconds(date), {i, Seconds(date), Tempo{bpm}});
  }
  stage.runTo(date);
  return date;
}

TEST(Target, IsSmoothAndMeetsTheMusician) {
  for (const char* target : {"{e4, e8, e12, e16}", "4 %% 0", "[3]", "[2s]", "[3#]"}) {
    std::string score = fmt::format(
        "NOTE C4 1\n curve @target {} @grain := {}s @action := {{ at $p }} {{ $p {{ {{0}} 99 {{99}} }} }}\n",
        target, grain);
    for (int i = 1; i < events; ++i) score += fmt::format("NOTE C4 1 e{}\n", i);

    for (unsigned seed = 0; seed < 4; ++seed) {
      SCOPED_TRACE(fmt::format("@target {}, seed {}", target, seed));
      Stage stage;
      ASSERT_TRUE(stage.load(score).empty());
      const double end = perform(stage, seed);
      std::vector<double> positions;
      for (const Record& one : stage.records) {
        if (const auto* message = std::get_if<record::Message>(&one.body))
          positions.push_back(std::stod(toText(message->args.at(0))));
      }
      ASSERT_NEAR(static_cast<double>(positions.size()), end / grain, 2);

      // A loose group's rate would jump by up to 0.8 from one sample to the next, and a tight one's by 60.
      double rate = (positions[1] - positions[0]) / grain;
      for (std::size_t i = 2; i < positions.size(); ++i) {
        const double before = std::exchange(rate, (positions[i] - positions[i - 1]) / grain);
        ASSERT_GE(rate, 0) << "sample " << i;
        ASSERT_NEAR(rate, before, 0.1) << "sample " << i;
      }
      const double sinceSample = end - static_cast<double>(positions.size() - 1) * grain;
      EXPECT_NEAR(positions.back() + sinceSample * 1.5, events - 1, 0.001);
      EXPECT_NEAR(rate, 1.5, 0.005);
    }
  }
}

}  // namespace
}  // namespace colla::engine::test
