// Repeats, endings, da capo, dal segno, coda and fine.
#include <fmt/format.h>

#include <algorithm>

#include "import/limits.hpp"
#include "import/timeline.hpp"

namespace colla::importer {
namespace {

constexpr std::size_t none = -1;
constexpr std::size_t mostSteps = 200 * limits::bars;  // measures looked at, played or not

bool goesBack(const Measure& measure) { return measure.daCapo || measure.dalSegno; }

class Form {
 public:
  Form(const std::vector<Measure>& measures, Warnings& warnings)
      : measures_(measures), warnings_(warnings), states_(measures.size()) {
    groupEndings();
    matchRepeats();
  }

  std::vector<std::size_t> play() {
    std::vector<std::size_t> order;
    for (std::size_t i = 0; i < measures_.size();) {
      spend(1);
      if (returnedFrom_ != none && i > returnedFrom_) returnedFrom_ = none;
      if (!isDue(i)) {
        ++i;
        continue;
      }
      if (order.size() == limits::bars)
        throw ImportError(fmt::format("its repeats unfold to more than {} bars", limits::bars));
      order.push_back(i);
      states_[i].played = true;
      i = after(i);
    }
    for (std::size_t i = 0; i < measures_.size(); ++i) {
      if (!states_[i].played) warn(i, "the repeats and jumps never lead here");
    }
    return order;
  }

 private:
  // Endings that are one another's alternatives.
  struct Group {
    int lastPass = 0;
    bool repeats = false;
    bool repeatsAfterJump = false;
    std::size_t target = none;
    int pass = 1;
  };
  struct State {
    std::size_t group = none;
    std::size_t target = none;  // of its repeat sign
    int pass = 1;
    bool jumped = false;
    bool played = false;
  };

  void warn(std::size_t measure, std::string text) {
    warnings_.add(Warnings::wholeScore, measure, std::move(text));
  }
  void spend(std::size_t steps) {
    steps_ += steps;
    if (steps_ > mostSteps) throw ImportError("its repeats and jumps are too many to unfold");
  }

  void groupEndings() {
    for (std::size_t i = 0; i < measures_.size(); ++i) {
      const Measure& measure = measures_[i];
      if (measure.ending.empty()) continue;
      if (i == 0 || states_[i - 1].group == none || (measure.opensEnding && measure.ending.contains(1)))
        groups_.emplace_back();
      states_[i].group = groups_.size() - 1;
      Group& group = groups_.back();
      group.lastPass = std::max(group.lastPass, *measure.ending.rbegin());
      group.repeats = group.repeats || measure.passes > 0;
      group.repeatsAfterJump = group.repeatsAfterJump || measure.repeatsAfterJump;
    }
    if (std::any_of(measures_.begin(), measures_.end(), goesBack)) return;
    for (std::size_t i = 0; i < measures_.size(); ++i) {
      if (states_[i].group == none || groups_[states_[i].group].repeats) continue;
      states_[i].group = none;
      warn(i, "an ending with no repeat sign is played every time");
    }
  }

  // Signs pair as brackets do. With none open, a repeat goes back to where the one before it ended.
  void matchRepeats() {
    std::vector<std::size_t> open{0};
    std::size_t section = 0;
    for (std::size_t i = 0; i < measures_.size(); ++i) {
      State& state = states_[i];
      Group* group = state.group == none ? nullptr : &groups_[state.group];
      if (measures_[i].opensRepeat && i > 0) open.push_back(i);
      const bool endsGroup = group && (i + 1 == measures_.size() || states_[i + 1].group != state.group);
      if (measures_[i].passes > 0 && group && group->target != none &&
          (open.empty() || open.back() <= section)) {
        state.target = group->target;
      } else if (measures_[i].passes > 0) {
        state.target = open.empty() ? section : open.back();
        if (!open.empty()) open.pop_back();
        if (group && group->target == none) group->target = state.target;
      }
      if (measures_[i].passes > 0) section = group ? i : i + 1;
      if (endsGroup && group->repeats) section = i + 1;
    }
    for (const std::size_t i : open) {
      if (measures_[i].opensRepeat) warn(i, "a repeat is opened and never closed, and is played once");
    }
  }

  bool isDue(std::size_t i) const {
    if (states_[i].group == none) return true;
    const Group& group = groups_[states_[i].group];
    if (returnedFrom_ == none || group.repeatsAfterJump) return measures_[i].ending.contains(group.pass);
    return measures_[i].ending.contains(std::max(group.lastPass, 2));
  }

  // The repeats that lie wholly in these measures will be played afresh.
  void rewind(std::size_t from, std::size_t to, std::size_t butGroup) {
    spend(to - from);
    for (std::size_t i = from; i < to; ++i) {
      State& state = states_[i];
      if (state.target == none || state.target < from) continue;
      state.pass = 1;
      if (state.group != none && state.group != butGroup) groups_[state.group].pass = 1;
    }
  }

  bool takesRepeat(std::size_t i) {
    State& state = states_[i];
    if (state.target == none || (returnedFrom_ != none && !measures_[i].repeatsAfterJump)) return false;
    if (state.group == none || groups_[state.group].target != state.target)
      return state.pass++ < measures_[i].passes;
    ++groups_[state.group].pass;
    return true;
  }

  std::size_t after(std::size_t i) {
    const Measure& measure = measures_[i];
    if (takesRepeat(i)) {
      rewind(states_[i].target, i, states_[i].group);
      return states_[i].target;
    }
    if (returnedFrom_ != none && measure.fine) return measures_.size();
    if (returnedFrom_ != none && measure.toCoda) {
      const std::size_t coda = find(&Measure::coda, *measure.toCoda, i + 1, measures_.size());
      if (coda != none) return coda;
      warn(i, "there is no coda to go to");
    }
    if (!goesBack(measure) || std::exchange(states_[i].jumped, true)) return i + 1;
    const std::size_t target = measure.dalSegno ? find(&Measure::segno, *measure.dalSegno, 0, i + 1) : 0;
    if (target == none) {
      warn(i, "there is no segno to go back to");
      return i + 1;
    }
    returnedFrom_ = i;
    rewind(target, i + 1, none);
    return target;
  }

  // The sign of that name, or else any; the nearest to the jump that began the return.
  std::size_t find(std::optional<std::string> Measure::*sign, const std::string& name, std::size_t from,
                   std::size_t to) {
    spend(to - from);
    std::size_t named = none, any = none;
    for (std::size_t i = from; i < to; ++i) {
      const std::optional<std::string>& found = measures_[i].*sign;
      if (!found) continue;
      std::size_t& best = *found == name ? named : any;
      if (best == none || sign == &Measure::segno || best <= returnedFrom_) best = i;
    }
    return named != none ? named : any;
  }

  const std::vector<Measure>& measures_;
  Warnings& warnings_;
  std::vector<State> states_;
  std::vector<Group> groups_;
  std::size_t returnedFrom_ = none;  // the da capo or dal segno, until the music has passed it again
  std::size_t steps_ = 0;
};

}  // namespace

std::vector<std::size_t> playingOrder(const std::vector<Measure>& measures, Warnings& warnings) {
  std::vector<std::size_t> order = Form(measures, warnings).play();
  if (order.empty()) throw ImportError("its endings leave no bar to play");
  return order;
}

}  // namespace colla::importer
