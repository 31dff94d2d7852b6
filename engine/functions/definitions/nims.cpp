// Taking nims apart, redrawing them with straight lines, and integrating them.
#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "engine/functions/breakpoints.hpp"
#include "engine/functions/entry.hpp"
#include "engine/value/operators.hpp"

namespace colla::engine::functions {
namespace {

Value aggregate(const Call& call) {
  Nim result;
  for (std::size_t i = 0; i < call.size(); ++i) {
    for (const Nim::Component& component : call.nim(i).components) {
      checkSize(result.components.size() + 1);
      allotNim(1, component.segments.size());
      result.components.push_back(component);
    }
  }
  return Value::nim(std::move(result));
}

Value projection(const Call& call) {
  const Nim& nim = call.nim(0);
  const Nim::Component& component = nim.components[checkedIndex(call[1], nim.components.size())];
  allotNim(1, component.segments.size());
  return Value::nim({{component}});
}

Value sample(const Call& call) {
  const Nim& nim = finiteNim(call, 0);
  const std::size_t steps = call.count(1) + 1;
  allotNim(nim.components.size(), steps);
  Nim result;
  for (const Nim::Component& component : nim.components) {
    std::vector<Point> points{{component.x0, component.y0}};
    for (std::size_t i = 1; i <= steps; ++i) {
      const double x =
          std::lerp(component.x0, component.lastX(), static_cast<double>(i) / static_cast<double>(steps));
      points.push_back({x, component.at(x)});
    }
    result.components.push_back(through(points));
  }
  return Value::nim(std::move(result));
}

// Where the component comes from as it reaches `x`. It differs from `at` only at a step.
double arrivingAt(const Nim::Component& component, double x) {
  if (x <= component.x0) return component.y0;
  const auto segment = std::partition_point(component.segments.begin(), component.segments.end(),
                                            [x](const Nim::Segment& s) { return s.x1 < x; });
  return segment != component.segments.end() && segment->x1 == x ? segment->y1 : component.at(x);
}

// The breakpoints of all components, in order and once each.
std::vector<double> allBreakpoints(const Nim& nim) {
  std::vector<double> xs;
  for (const Nim::Component& component : nim.components) {
    for (const Point& point : pointsOf(component)) xs.push_back(point.x);
  }
  std::sort(xs.begin(), xs.end());
  xs.erase(std::unique(xs.begin(), xs.end()), xs.end());
  return xs;
}

// Every component as straight lines between the same `xs`, with its steps kept.
Value redrawn(const Nim& nim, const std::vector<double>& xs) {
  allotNim(nim.components.size(), xs.size());
  const bool endsOnStep =
      std::any_of(nim.components.begin(), nim.components.end(),
                  [&xs](const Nim::Component& c) { return arrivingAt(c, xs.back()) != c.lastY(); });
  Nim result;
  for (const Nim::Component& source : nim.components) {
    Nim::Component component{xs[0], source.y0, {}};
    for (std::size_t i = 1; i < xs.size(); ++i)
      component.segments.push_back({xs[i], source.at(xs[i - 1]), arrivingAt(source, xs[i]), {}});
    if (endsOnStep) component.segments.push_back({xs.back(), component.lastY(), source.lastY(), {}});
    result.components.push_back(std::move(component));
  }
  return Value::nim(std::move(result));
}

Value alignBreakpoints(const Call& call) {
  const Nim& nim = finiteNim(call, 0);
  return redrawn(nim, allBreakpoints(nim));
}

bool isNearlyStraight(const Nim& nim, double from, double to, double tolerance) {
  // More probes cost time; fewer could step over a swing of "bounce" or "elastic".
  constexpr int probes = 32;
  // The share of the tolerance that a probe may use. The rest covers what lies between probes.
  constexpr double margin = 0.8;
  for (const Nim::Component& component : nim.components) {
    spend(4 * probes);
    const double start = component.at(from);
    const double end = arrivingAt(component, to);
    for (int i = 1; i < probes; ++i) {
      const double share = static_cast<double>(i) / probes;
      const double error = component.at(std::lerp(from, to, share)) - std::lerp(start, end, share);
      if (std::abs(error) > margin * tolerance) return false;
    }
  }
  return true;
}

// Extends `xs` to `to`, halving the way until each part is nearly straight.
void subdivide(const Nim& nim, double to, double tolerance, int halvingsLeft, std::vector<double>& xs) {
  const double middle = std::lerp(xs.back(), to, 0.5);
  if (halvingsLeft == 0 || middle == xs.back() || middle == to ||
      isNearlyStraight(nim, xs.back(), to, tolerance))
    return xs.push_back(to);
  subdivide(nim, middle, tolerance, halvingsLeft - 1, xs);
  subdivide(nim, to, tolerance, halvingsLeft - 1, xs);
}

Value linearize(const Call& call) {
  // Stops the search at a true jump, such as "exp" makes at its end. A billionth of a segment.
  constexpr int halvings = 30;
  const Nim& nim = finiteNim(call, 0);
  const double tolerance = call.number(1);
  call.require(tolerance > 0, 1, "a tolerance above 0");
  const std::vector<double> breakpoints = allBreakpoints(nim);
  std::vector<double> xs{breakpoints[0]};
  for (const double x : std::span(breakpoints).subspan(1)) subdivide(nim, x, tolerance, halvings, xs);
  return redrawn(nim, xs);
}

using Integrand = double (*)(double y);

double itself(double y) { return y; }
double reciprocal(double y) { return 1 / y; }

// Two-point Gauss quadrature, which never probes a breakpoint, where there may be a step.
double smoothIntegral(const Nim::Component& component, Integrand integrand, double from, double to) {
  // Panels a segment: more are slower, and fewer lose digits on "bounce", "elastic" and "circ".
  constexpr int panels = 64;
  spend(8 * panels);
  double sum = 0;
  for (int i = 0; i < panels; ++i) {
    for (const double side : {-0.5, 0.5}) {
      sum +=
          integrand(component.at(std::lerp(from, to, (i + 0.5 + side * std::numbers::inv_sqrt3) / panels)));
    }
  }
  return sum / (2 * panels) * (to - from);
}

double integral(const Nim::Component& component, Integrand integrand, double from, double to) {
  if (from > to) return -integral(component, integrand, to, from);
  double sum = 0;
  for (const Point& point : pointsOf(component)) {
    if (point.x > from && point.x < to)
      sum += smoothIntegral(component, integrand, std::exchange(from, point.x), point.x);
  }
  return from < to ? sum + smoothIntegral(component, integrand, from, to) : sum;
}

Value wholeIntegral(const Call& call) {
  return perComponent(finiteNim(call, 0),
                      [](const Nim::Component& c) { return integral(c, itself, c.x0, c.lastX()); });
}

template <Integrand integrand>
Value boundedIntegral(const Call& call) {
  return perComponent(finiteNim(call, 0), [&call](const Nim::Component& c) {
    return integral(c, integrand, call.finite(1), call.finite(2));
  });
}

constexpr Entry nimEntries[] = {
    {"@aggregate(nim, ...)",
     {1, many},
     "One nim with the components of all. Each keeps its own breakpoints.",
     {"@aggregate(NIM{ 0 0, 2 8 }, NIM{ 0 4, 4 0 })(1)", "TAB[4.0, 3.0]"},
     aggregate},
    {"@projection(nim, index)",
     {2},
     "One component as a nim of its own, counting from 0.",
     {"@projection(NIM{ 0 [1, 2], 4 [3, 6] }, 1)", "NIM{ 0.0 2.0, 4.0 6.0 }"},
     projection},
    {"@sample(nim, n)",
     {2},
     "Each component as straight lines through its two ends and `n` evenly spaced points between them.",
     {R"(@sample(NIM{ 0 0, 2 8 "quad" }, 1))", "NIM{ 0.0 0.0, 1.0 2.0, 1.0 8.0 }"},
     sample},
    {"@align_breakpoints(nim)",
     {1},
     "Each component as straight lines between the breakpoints of all.",
     {"@size(@align_breakpoints(@aggregate(NIM{ 0 0, 2 8 }, NIM{ 1 4, 2 0 })))", "3"},
     alignBreakpoints},
    {"@linearize(nim, tolerance)",
     {2},
     "As `@align_breakpoints`, with more breakpoints wherever a line would stray further than `tolerance` "
     "from the nim.",
     {R"(@linearize(NIM{ 0 0, 2 8 "quad" }, 1))", "NIM{ 0.0 0.0, 1.0 2.0, 1.0 8.0 }"},
     linearize},
    {"@integrate(nim)",
     {1},
     "The area under each component, from its first breakpoint to its last.",
     {"@integrate(NIM{ 0 0, 2 3, 1 3 })", "6.0"},
     wholeIntegral},
    {"@bounded_integrate(nim, from, to)",
     {3},
     "The area under each component between two values of x.",
     {"@bounded_integrate(NIM{ 0 0, 2 4 }, 1, 3)", "7.0"},
     boundedIntegral<itself>},
    {"@bounded_integrate_inv(nim, from, to)",
     {3},
     "As `@bounded_integrate`, for 1 divided by the nim. With a tempo against beats, that is the time taken "
     "in minutes.",
     {"60 * @bounded_integrate_inv(NIM{ 0 60, 4 120 }, 0, 4)", "2.77259"},
     boundedIntegral<reciprocal>},
};

}  // namespace

Category nimFunctions() { return {"Nims", nimEntries}; }

}  // namespace colla::engine::functions
