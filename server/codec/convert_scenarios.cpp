#include "server/codec/convert_scenarios.hpp"

#include "server/codec/convert.hpp"

namespace colla::server::codec {
namespace {

using Outline = engine::ScenarioOutline;

void fillBound(v1::Scenario::Bound& out, const Outline::Bound& bound) {
  if (bound.amount) out.set_amount(*bound.amount);
  out.set_in_seconds(bound.inSeconds);
}

void fillOutline(v1::Scenario& out, const Outline& outline) {
  for (const Outline::Box& box : outline.boxes) {
    v1::Scenario::Box& one = *out.add_boxes();
    one.set_name(validText(box.name));
    one.set_rigid(box.rigid);
  }
  for (const Outline::Point& point : outline.points) {
    v1::Scenario::Point& one = *out.add_points();
    one.set_name(validText(point.name));
    one.set_has_trigger(point.hasTrigger);
  }
  for (const Outline::Relation& relation : outline.relations) {
    v1::Scenario::Relation& one = *out.add_relations();
    one.set_from(validText(relation.from));
    one.set_to(validText(relation.to));
    fillBound(*one.mutable_min(), relation.min);
    if (relation.max) fillBound(*one.mutable_max(), *relation.max);
    one.set_box(validText(relation.box));
  }
  for (const std::vector<std::string>& choice : outline.choices) {
    v1::Scenario::Choice& one = *out.add_choices();
    for (const std::string& point : choice) one.add_points(validText(point));
  }
}

void fillInstance(v1::Scenario::Instance& out, const engine::ScenarioInstance& instance) {
  out.set_id(instance.id);
  out.set_time(instance.time.count());
  out.set_speed(instance.speed);
  if (instance.goingTo) out.set_going_to(instance.goingTo->count());
  for (const std::string& box : instance.runningBoxes) out.add_running_boxes(validText(box));
  for (const engine::ScenarioInstance::Trigger& trigger : instance.openTriggers) {
    v1::Scenario::OpenTrigger& one = *out.add_open_triggers();
    one.set_point(validText(trigger.point));
    if (trigger.until) one.set_until(trigger.until->count());
    if (trigger.left) one.set_seconds_left(trigger.left->count());
  }
}

}  // namespace

void fill(v1::Scenario& out, const engine::ScenarioStatus& scenario, bool stateOnly) {
  out.set_name(validText(scenario.outline->name));
  if (!stateOnly) fillOutline(out, *scenario.outline);
  for (const engine::ScenarioInstance& instance : scenario.instances)
    fillInstance(*out.add_instances(), instance);
}

}  // namespace colla::server::codec
