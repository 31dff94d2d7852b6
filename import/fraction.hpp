// Beats as exact fractions, so that any tuplet adds up.
#pragma once

#include <cmath>
#include <compare>
#include <cstdint>
#include <numeric>
#include <stdexcept>
#include <string>

namespace colla::importer {

// The file cannot be imported. The text is for the user.
class ImportError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

class Fraction {
 public:
  constexpr Fraction(std::int64_t whole = 0) : top_(whole) {}
  Fraction(std::int64_t top, std::int64_t bottom) : Fraction(reduced(top, bottom)) {}
  // To four decimal places.
  static Fraction near(double value) { return {std::llround(value * 10'000), 10'000}; }

  double real() const { return static_cast<double>(top_) / static_cast<double>(bottom_); }
  bool isWhole() const { return bottom_ == 1; }
  std::string text() const {
    return isWhole() ? std::to_string(top_) : std::to_string(top_) + '/' + std::to_string(bottom_);
  }

  friend bool operator==(Fraction, Fraction) = default;
  friend std::strong_ordering operator<=>(Fraction a, Fraction b) {
    return Wide{a.top_} * b.bottom_ <=> Wide{b.top_} * a.bottom_;
  }
  friend Fraction operator+(Fraction a, Fraction b) {
    return reduced(Wide{a.top_} * b.bottom_ + Wide{b.top_} * a.bottom_, Wide{a.bottom_} * b.bottom_);
  }
  friend Fraction operator-(Fraction a, Fraction b) {
    return reduced(Wide{a.top_} * b.bottom_ - Wide{b.top_} * a.bottom_, Wide{a.bottom_} * b.bottom_);
  }
  friend Fraction operator*(Fraction a, Fraction b) {
    return reduced(Wide{a.top_} * b.top_, Wide{a.bottom_} * b.bottom_);
  }
  friend Fraction operator/(Fraction a, Fraction b) {
    return reduced(Wide{a.top_} * b.bottom_, Wide{a.bottom_} * b.top_);
  }

 private:
  __extension__ using Wide = __int128;
  // With these, a numerator fits in 62 bits. A finer fraction is rounded, by a billionth of a beat.
  static constexpr std::int64_t largest = std::int64_t{1} << 32;
  static constexpr std::int64_t finest = std::int64_t{1} << 30;

  static Fraction reduced(Wide top, Wide bottom) {
    if (bottom <= 0 || top > bottom * largest || -top > bottom * largest)
      throw ImportError("a length is out of all proportion");
    Wide common = bottom;
    Wide rest = (top < 0 ? -top : top) % bottom;
    while (common > INT64_MAX && rest != 0) {
      const Wide next = common % rest;
      common = rest;
      rest = next;
    }
    if (rest != 0) common = std::gcd(static_cast<std::int64_t>(common), static_cast<std::int64_t>(rest));
    top /= common;
    bottom /= common;
    if (bottom > finest) return reduced(top * finest / bottom, finest);
    Fraction result(static_cast<std::int64_t>(top));
    result.bottom_ = static_cast<std::int64_t>(bottom);
    return result;
  }

  std::int64_t top_ = 0;
  std::int64_t bottom_ = 1;
};

}  // namespace colla::importer
