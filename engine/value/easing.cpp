#include "engine/value/easing.hpp"

#include <array>
#include <cmath>
#include <numbers>

#include "engine/text/spelling.hpp"
#include "engine/value/fault.hpp"
#include "engine/value/value.hpp"

namespace colla::engine {
namespace {

using Shape = Easing::Shape;
using Side = Easing::Side;

constexpr std::array<std::string_view, 11> shapeNames{"linear", "quad", "cubic", "quart",  "quint",  "exp",
                                                      "sine",   "circ", "back",  "bounce", "elastic"};
constexpr std::array<std::string_view, 3> sideNames{"_in", "_out", "_in_out"};

// A ball dropped at t = 0: one fall and three bounces, each a quarter as high as the last.
double bounceOut(double t) {
  const double x = 2.75 * t;
  const double centre = x < 1 ? 0 : x < 2 ? 1.5 : x < 2.5 ? 2.25 : 2.625;
  const double halfWidth = x < 1 ? 1 : x < 2 ? 0.5 : x < 2.5 ? 0.25 : 0.125;
  return 1 - halfWidth * halfWidth + (x - centre) * (x - centre);
}

// The usual tweening curves. Those that overshoot do so as far in their two-sided form.
double easeIn(Shape shape, double t, bool twoSided) {
  using std::numbers::pi;
  switch (shape) {
    case Shape::linear: break;
    case Shape::quad: return t * t;
    case Shape::cubic: return t * t * t;
    case Shape::quart: return t * t * t * t;
    case Shape::quint: return t * t * t * t * t;
    case Shape::exp: return std::exp2(10 * (t - 1));
    case Shape::sine: return 1 - std::cos(t * pi / 2);
    case Shape::circ: return 1 - std::sqrt(1 - t * t);
    case Shape::back: {
      const double pull = 1.70158 * (twoSided ? 1.525 : 1);  // overshoots by a tenth
      return t * t * ((pull + 1) * t - pull);
    }
    case Shape::bounce: return 1 - bounceOut(1 - t);
    case Shape::elastic:
      return std::exp2(10 * (t - 1)) * std::cos((t - 1) * 2 * pi / (twoSided ? 0.45 : 0.3));
  }
  return t;
}

}  // namespace

Easing Easing::named(std::string_view name) {
  std::string wanted = lowercase(name);
  if (wanted.starts_with("expo")) wanted.erase(3, 1);
  Suggester suggester(name);
  for (std::size_t shape = 0; shape < shapeNames.size(); ++shape) {
    if (wanted == shapeNames[shape]) return {static_cast<Shape>(shape), Side::in};
    for (std::size_t side = 0; side < sideNames.size(); ++side) {
      if (wanted.starts_with(shapeNames[shape]) &&
          wanted.substr(shapeNames[shape].size()) == sideNames[side]) {
        return {static_cast<Shape>(shape), static_cast<Side>(side)};
      }
    }
  }
  for (const std::string_view shape : shapeNames) {
    suggester.consider(shape);
    for (const std::string_view side : sideNames) suggester.consider(std::string(shape) + std::string(side));
  }
  fail("no interpolation is called \"{}\"{}", name, suggester.hint());
}

Easing Easing::of(const Value& names, std::size_t i) {
  const Value& item = names.is(Type::tab) && i < names.asTab().size() ? names.asTab()[i] : names;
  if (item.is(Type::undef)) return {};
  if (!item.is(Type::string)) fail("an interpolation is named by a string, not {}", describe(item.type()));
  return named(item.asString());
}

std::string Easing::name() const {
  std::string text(shapeNames[static_cast<std::size_t>(shape)]);
  if (side != Side::in) text += sideNames[static_cast<std::size_t>(side)];
  return text;
}

double Easing::between(double from, double to, double progress) const {
  if (progress <= 0) return from;
  if (progress >= 1) return to;
  double share = 0;
  if (side == Side::in) {
    share = easeIn(shape, progress, false);
  } else if (side == Side::out) {
    share = 1 - easeIn(shape, 1 - progress, false);
  } else {
    share = progress < 0.5 ? easeIn(shape, 2 * progress, true) / 2
                           : 1 - easeIn(shape, 2 - 2 * progress, true) / 2;
  }
  return from + (to - from) * share;
}

}  // namespace colla::engine
