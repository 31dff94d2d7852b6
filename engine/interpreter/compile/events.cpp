#include "engine/interpreter/compile/events.hpp"

#include "engine/interpreter/compile/outline.hpp"
#include "engine/limits.hpp"

namespace colla::engine {
namespace {

constexpr double longestScore = 1e8;  // beats

}  // namespace

void Events::apply(const std::vector<ast::Setting>& settings, Event& event) {
  using Kind = ast::Setting::Kind;
  for (const ast::Setting& setting : settings) {
    if (setting.kind == Kind::variance) {
      variance_ = constants_.number(setting.value, "a variance", 0, 1000);
    } else if (setting.kind == Kind::transposition) {
      transposition_ =
          constants_.number(setting.value, "a transposition in cents", -12'000, 12'000).value_or(0);
    } else {
      tempo_.bpm = constants_.number(setting.value, "a tempo", 0.001, limits::tempo).value_or(tempo_.bpm);
      event.setsTempo = true;
      event.modulate = setting.kind == Kind::modulatedTempo;
    }
  }
  event.tempo = tempo_;
  event.variance = variance_;
  for (PitchGroup& group : event.groups) {
    for (Pitch& pitch : group.pitches) pitch.cents += transposition_;
  }
}

Beats Events::lengthOf(const ast::Duration& written, Tempo tempo) {
  const double length = constants_.number(written.amount, "a duration", 0, longestScore).value_or(0);
  if (written.unit == Unit::count)
    compiler_.reporter.error(written.amount.span, "a count with # is no length of time");
  return inBeats(length, written.unit, tempo);
}

void Events::add(ast::Event& written) {
  Part& part = compiler_.part;
  const Sources& sources = compiler_.program.sources;
  const std::size_t index = events_.size();
  Event& event = events_.emplace_back(std::move(written.event));
  apply(written.settings, event);
  event.duration = lengthOf(written.duration, event.tempo);
  event.beat = {fromTicks(position_)};
  if ((event.beat + event.duration).count > longestScore)
    compiler_.reporter.abandon(written.span, "the score is too long");
  part.positions.push_back(position_);
  position_ += toTicks(event.duration.count);

  event.place = sources.placeOfUse(written.span);
  event.actions = outline(written.actions, event.tempo, sources);
  for (const std::string& label : event.labels) part.labels.emplace(label, index);
  if (!written.jumps.empty())
    jumps_.push_back({index, std::move(written.jumps), std::move(written.jumpsOrLabels)});
  if (written.jumpVariable) {
    event.computedJumps = true;
    part.computedJumps.emplace_back(index, compiler_.resolve(written.jumpVariable.text).global);
  }
}

void Events::resolveJumps() {
  Part& part = compiler_.part;
  // After `@jump a b`, b is a target if an event has that label, and else this event's own label.
  for (Jumps& jumps : jumps_) {
    for (const ast::Label& word : jumps.targetsOrLabels) {
      if (part.labels.emplace(word.text, jumps.from).second) {
        events_[jumps.from].labels.push_back(word.text);
      } else {
        jumps.targets.push_back(word);
      }
    }
  }
  for (const Jumps& jumps : jumps_) {
    for (const ast::Label& target : jumps.targets) {
      if (const std::optional<std::size_t> index = part.eventLabelled(target.text)) {
        events_[jumps.from].jumps.push_back(*index);
      } else {
        compiler_.reporter.error(target.span, part.noSuchLabel(target.text));
      }
    }
  }
}

Score Events::finish(const ast::Score& written) {
  Part& part = compiler_.part;
  part.positions.push_back(position_);
  Event after;
  apply(written.lastSettings, after);
  part.tempo = events_.empty() ? after.tempo : events_[0].tempo;
  resolveJumps();

  Score score{written.files[0], written.files,
              outline(written.opening, part.tempo, compiler_.program.sources)};
  score.events.reserve(events_.size());
  for (; !events_.empty(); events_.pop_front()) score.events.push_back(std::move(events_.front()));
  return score;
}

}  // namespace colla::engine
