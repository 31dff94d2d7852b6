// Functions that see a nim as a series of points, and join the new points with straight lines.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "engine/functions/breakpoints.hpp"
#include "engine/functions/entry.hpp"

namespace colla::engine::functions {
namespace {

using Window = std::vector<double>;

// Replaces each y by `combine` of the `width` values around it, of which it is number `place`.
// Points too near an end to have them all stay as they are.
template <typename Combine>
Value filtered(const Nim& nim, std::size_t width, std::size_t place, Combine combine) {
  Nim result;
  Window window;
  for (const Nim::Component& component : nim.components) {
    const std::vector<Point> source = pointsOf(component);
    std::vector<Point> points = source;
    for (std::size_t start = 0; start + width <= source.size(); ++start) {
      allot(width);
      window.clear();
      for (const Point& point : std::span(source).subspan(start, width)) window.push_back(point.y);
      points[start + place].y = combine(window);
    }
    result.components.push_back(through(points));
  }
  return Value::nim(std::move(result));
}

double least(Window& window) { return *std::min_element(window.begin(), window.end()); }
double greatest(Window& window) { return *std::max_element(window.begin(), window.end()); }

double median(Window& window) {
  const auto middle = window.begin() + std::ssize(window) / 2;
  std::nth_element(window.begin(), middle, window.end());
  return *middle;
}

template <double (*combine)(Window&)>
Value centredFilter(const Call& call) {
  const Nim& nim = finiteNim(call, 0);
  return filtered(nim, 2 * call.count(1) + 1, call.count(1), combine);
}

Value weightedFilter(const Call& call) {
  const Nim& nim = finiteNim(call, 0);
  allot(call.tab(1).size());
  std::vector<double> weights;
  for (const Value& weight : call.tab(1)) weights.push_back(call.numberIn(1, weight));
  call.require(call.count(2) < weights.size(), 2, "an index into the weights");
  return filtered(nim, weights.size(), call.count(2), [&weights](const Window& window) {
    const double sum = std::inner_product(window.begin(), window.end(), weights.begin(), 0.0);
    if (std::isnan(sum)) fail("the weights make a breakpoint that is not a number");
    return sum;
  });
}

double tolerance(const Call& call) {
  call.require(call.number(1) >= 0, 1, "a distance of 0 or more");
  return call.number(1);
}

using Indices = std::vector<std::size_t>;

// Both ends, and each point that lies further than `radius` from the last one kept.
template <typename Distance>
Indices spacedOut(std::size_t count, double radius, Distance distance) {
  Indices kept{0};
  for (std::size_t i = 1; i < count; ++i) {
    if (i + 1 == count || distance(kept.back(), i) > radius) kept.push_back(i);
  }
  return kept;
}

Nim::Component throughSome(const std::vector<Point>& points, const Indices& kept) {
  std::vector<Point> some;
  for (const std::size_t i : kept) some.push_back(points[i]);
  return through(some);
}

Value simplifyEachComponent(const Call& call) {
  Nim result;
  for (const Nim::Component& component : finiteNim(call, 0).components) {
    const std::vector<Point> points = pointsOf(component);
    const auto distance = [&points](std::size_t a, std::size_t b) {
      return std::hypot(points[a].x - points[b].x, points[a].y - points[b].y);
    };
    result.components.push_back(throughSome(points, spacedOut(points.size(), tolerance(call), distance)));
  }
  return Value::nim(std::move(result));
}

// The values of a nim at the breakpoints of its first component, as points with a coordinate for
// each component.
class Path {
 public:
  explicit Path(const Nim& nim) : axes_{pointsOf(nim.components[0])} {
    allotNim(nim.components.size(), size());
    for (const Nim::Component& component : std::span(nim.components).subspan(1)) {
      std::vector<Point> axis = axes_[0];
      for (Point& point : axis) point.y = component.at(point.x);
      axes_.push_back(std::move(axis));
    }
  }

  std::size_t size() const { return axes_[0].size(); }

  // From point `i` to the nearest place on the line that runs from point `a` to point `b`.
  double distance(std::size_t i, std::size_t a, std::size_t b) const {
    spend(std::ssize(axes_));
    double along = 0;
    double lengthSquared = 0;
    for (const auto& axis : axes_) {
      along += (axis[i].y - axis[a].y) * (axis[b].y - axis[a].y);
      lengthSquared += std::pow(axis[b].y - axis[a].y, 2);
    }
    const double share = lengthSquared > 0 ? std::clamp(along / lengthSquared, 0.0, 1.0) : 0;
    double squared = 0;
    for (const auto& axis : axes_) squared += std::pow(axis[i].y - std::lerp(axis[a].y, axis[b].y, share), 2);
    return std::sqrt(squared);
  }

  Value keeping(const Indices& kept) const {
    Nim result;
    for (const auto& axis : axes_) result.components.push_back(throughSome(axis, kept));
    return Value::nim(std::move(result));
  }

 private:
  std::vector<std::vector<Point>> axes_;
};

Value simplifyByRadius(const Call& call) {
  const Path path(finiteNim(call, 0));
  return path.keeping(spacedOut(path.size(), tolerance(call),
                                [&path](std::size_t a, std::size_t b) { return path.distance(b, a, a); }));
}

Value simplifyByLang(const Call& call) {
  const Path path(finiteNim(call, 0));
  const double limit = tolerance(call);
  call.require(call.integer(2) >= 2, 2, "2 or more");
  const auto reach = static_cast<std::size_t>(call.integer(2) - 1);
  const auto canSkipBetween = [&](std::size_t start, std::size_t end) {
    for (std::size_t i = start + 1; i < end; ++i) {
      if (path.distance(i, start, end) > limit) return false;
    }
    return true;
  };
  Indices kept{0};
  while (kept.back() + 1 < path.size()) {
    std::size_t end = std::min(kept.back() + reach, path.size() - 1);
    while (!canSkipBetween(kept.back(), end)) --end;
    kept.push_back(end);
  }
  return path.keeping(kept);
}

constexpr Entry smoothingEntries[] = {
    {"@filter_median_t(nim, n)",
     {2},
     "Each point takes the median of itself and the `n` points on either side. The first and last `n` stay.",
     {"@filter_median_t(NIM{ 0 1, 1 9, 1 2, 1 3 }, 1)", "NIM{ 0.0 1.0, 1.0 2.0, 1.0 3.0, 1.0 3.0 }"},
     centredFilter<median>},
    {"@filter_min_t(nim, n)",
     {2},
     "As `@filter_median_t`, with the least value.",
     {"@filter_min_t(NIM{ 0 4, 1 9, 1 2 }, 1)", "NIM{ 0.0 4.0, 1.0 2.0, 1.0 2.0 }"},
     centredFilter<least>},
    {"@filter_max_t(nim, n)",
     {2},
     "As `@filter_median_t`, with the greatest value.",
     {"@filter_max_t(NIM{ 0 4, 1 1, 1 2 }, 1)", "NIM{ 0.0 4.0, 1.0 4.0, 1.0 2.0 }"},
     centredFilter<greatest>},
    {"@window_filter_t(nim, weights, place)",
     {3},
     "Each point takes a weighted sum of its neighbours, with its own weight at index `place`. Points that "
     "lack a neighbour stay.",
     {"@window_filter_t(NIM{ 0 0, 1 8, 1 4 }, [0.25, 0.5, 0.25], 1)", "NIM{ 0.0 0.0, 1.0 5.0, 1.0 4.0 }"},
     weightedFilter},
    {"@window_filter(nim, weights, place)",
     {3},
     "The same as `@window_filter_t`.",
     {"@window_filter(NIM{ 0 1, 1 2 }, [3], 0)", "NIM{ 0.0 3.0, 1.0 6.0 }"},
     weightedFilter},
    {"@simplify_radial_distance_t(nim, radius)",
     {2},
     "In each component, drops the points (x, y) within `radius` of the last one kept. The ends stay.",
     {"@simplify_radial_distance_t(NIM{ 0 0, 0.5 0, 2.5 0, 1 5 }, 1)", "NIM{ 0.0 0.0, 3.0 0.0, 1.0 5.0 }"},
     simplifyEachComponent},
    {"@simplify_radial_distance_v(nim, radius)",
     {2},
     "As `@simplify_radial_distance_t`, for all components at once, at the breakpoints of the first. "
     "Distance is between the nim's "
     "values and ignores x.",
     {"@simplify_radial_distance_v(NIM{ 0 0, 0.5 0, 2.5 0, 1 5 }, 1)", "NIM{ 0.0 0.0, 4.0 5.0 }"},
     simplifyByRadius},
    {"@simplify_lang_v(nim, tolerance, n)",
     {3},
     "Lang's simplification of the nim's values, ignoring x: of up to `n` points in a row, drops the inner "
     "ones if all lie within `tolerance` of the line between the outer two.",
     {"@simplify_lang_v(NIM{ 0 0, 1 2, 1 6, 1 1 }, 0.5, 4)", "NIM{ 0.0 0.0, 2.0 6.0, 1.0 1.0 }"},
     simplifyByLang},
};

}  // namespace

Category smoothingFunctions() {
  return {"Smoothing and simplifying nims", smoothingEntries, "These give a new nim of straight lines."};
}

}  // namespace colla::engine::functions
