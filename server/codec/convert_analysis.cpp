#include "server/codec/convert_analysis.hpp"

#include "server/codec/convert.hpp"

namespace colla::server::codec {
namespace {

using engine::Analysis;

void fillAction(v1::Analysis::Action* out, const Analysis::Action& action) {
  out->set_text(validText(action.text));
  fillPlace(out->mutable_place(), action.place);
}

void fillMargin(v1::Analysis::Margin* out, const Analysis::Margin& margin) {
  out->set_beats(margin.beats.count);
  out->set_seconds(margin.seconds.count());
  fillAction(margin.second ? out->mutable_first() : out->mutable_dropped(), margin.first);
  if (margin.second) fillAction(out->mutable_second(), *margin.second);
}

void fillJumps(google::protobuf::RepeatedPtrField<v1::Analysis::Jump>* out,
               const std::vector<Analysis::Jump>& jumps) {
  for (const Analysis::Jump& jump : jumps) {
    v1::Analysis::Jump& body = *out->Add();
    body.set_from(jump.from);
    body.set_to(jump.to);
  }
}

void fillPath(v1::Analysis::Path* out, const Analysis::Path& path) {
  out->set_beats(path.beats.count);
  out->set_seconds(path.seconds.count());
  fillJumps(out->mutable_jumps(), path.jumps);
}

}  // namespace

void fill(v1::Analysis& out, const Analysis& analysis, bool all) {
  out.set_name(validText(analysis.name));
  out.set_actions(analysis.actions);
  for (const Analysis::Event& event : analysis.events) {
    v1::Analysis::Event& body = *out.add_events();
    body.set_index(out.events_size() - 1);
    body.set_beat(event.beat.count);
    for (const std::string& label : event.labels) body.add_labels(validText(label));
    fillPlace(body.mutable_place(), event.place);
    if (event.earlier) fillMargin(body.mutable_earlier(), *event.earlier);
    if (event.later) fillMargin(body.mutable_later(), *event.later);
    for (const Analysis::Action& action : event.lost) fillAction(body.add_lost(), action);
  }

  const Analysis::Paths& paths = analysis.paths;
  fillPath(out.mutable_shortest(), paths.shortest);
  fillPath(out.mutable_quickest(), paths.quickest);
  if (paths.longest) fillPath(out.mutable_longest(), *paths.longest);
  if (paths.slowest) fillPath(out.mutable_slowest(), *paths.slowest);
  fillJumps(out.mutable_repeats(), paths.repeats);

  for (const Analysis::Omission& omission : analysis.leftOut) {
    v1::Analysis::Omission& body = *out.add_left_out();
    body.set_construct(omission.construct);
    fillPlace(body.mutable_place(), omission.place);
  }
  out.set_text(validText(toText(analysis, all)));
}

}  // namespace colla::server::codec
