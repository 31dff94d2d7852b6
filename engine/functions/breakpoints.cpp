#include "engine/functions/breakpoints.hpp"

#include <algorithm>
#include <cmath>

namespace colla::engine::functions {

const Nim& finiteNim(const Call& call, std::size_t i) {
  const auto isFinite = [](const Nim::Segment& s) {
    return std::isfinite(s.x1) && std::isfinite(s.y0) && std::isfinite(s.y1);
  };
  for (const Nim::Component& component : call.nim(i).components) {
    allotNim(1, component.segments.size());
    call.require(std::isfinite(component.x0) && std::isfinite(component.y0) &&
                     std::all_of(component.segments.begin(), component.segments.end(), isFinite),
                 i, "a nim with finite breakpoints");
  }
  return call.nim(i);
}

void allotNim(std::size_t components, std::size_t segmentsEach) {
  constexpr auto stepsPerSegment = static_cast<std::int64_t>(sizeof(Nim::Segment) / sizeof(Value));
  allotObjects(components);
  checkSize(segmentsEach);
  checkSize(components * segmentsEach);
  spend(stepsPerSegment * static_cast<std::int64_t>(components * segmentsEach));
}

std::vector<Point> pointsOf(const Nim::Component& component) {
  std::vector<Point> points{{component.x0, component.y0}};
  for (const Nim::Segment& segment : component.segments) points.push_back({segment.x1, segment.y1});
  return points;
}

Nim::Component through(const std::vector<Point>& points) {
  Nim::Component component{points[0].x, points[0].y, {}};
  component.segments.reserve(points.size() - 1);
  for (std::size_t i = 1; i < points.size(); ++i)
    component.segments.push_back({points[i].x, points[i - 1].y, points[i].y, {}});
  return component;
}

Value perComponent(const Nim& nim, const std::function<double(const Nim::Component&)>& measure) {
  if (nim.components.size() == 1) return Value::real(measure(nim.components[0]));
  allot(nim.components.size());
  Tab result;
  for (const Nim::Component& component : nim.components) result.push_back(Value::real(measure(component)));
  return Value::tab(std::move(result));
}

Nim joined(const Nim& first, const Nim& second) {
  if (first.components.size() != second.components.size()) {
    fail("cannot join nims of {} and {} components", first.components.size(), second.components.size());
  }
  Nim result;
  for (std::size_t i = 0; i < first.components.size(); ++i) {
    const Nim::Component& tail = second.components[i];
    allotNim(1, first.components[i].segments.size() + tail.segments.size());
    Nim::Component& component = result.components.emplace_back(first.components[i]);
    const double end = component.lastX();
    for (Nim::Segment segment : tail.segments) {
      segment.x1 = end + (segment.x1 - tail.x0);
      if (std::isnan(segment.x1)) fail("cannot join nims that have no finite start or end");
      component.segments.push_back(segment);
    }
  }
  return result;
}

void setBreakpoint(Nim::Component& component, double x, double y) {
  std::vector<Nim::Segment>& segments = component.segments;
  checkSize(segments.size() + 1);
  if (x > component.lastX()) return segments.push_back({x, component.lastY(), y, {}});
  spend(std::ssize(segments));
  if (x < component.x0) segments.insert(segments.begin(), {component.x0, y, component.y0, {}});
  auto next = segments.begin();
  if (x <= component.x0) {
    component.x0 = x;
    component.y0 = y;
  } else {
    next = std::find_if(next, segments.end(), [x](const Nim::Segment& s) { return s.x1 >= x; });
    if (next == segments.end()) fail("cannot add a point to a nim that has no finite start or end");
    if (next->x1 > x) next = segments.insert(next, {x, next->y0, y, next->easing});
    (next++)->y1 = y;
  }
  if (next != segments.end()) next->y0 = y;
}

}  // namespace colla::engine::functions
