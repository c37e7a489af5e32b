// Seeded random numbers that are the same with every compiler and standard library.
#pragma once

#include <cmath>
#include <cstdint>
#include <string_view>

#include "common/base/signal.h"
#include "common/base/units.h"

namespace utralab {

/// The SplitMix64 generator (Steele, Lea and Flood, 2014).
class Random {
 public:
  /// Streams that differ in `purpose` or `index` are independent for one seed.
  explicit Random(std::uint64_t seed, std::string_view purpose = {}, std::uint64_t index = 0)
      : state_(scramble(seed)) {
    for (const char letter : purpose) state_ = next() ^ static_cast<std::uint8_t>(letter);
    state_ = scramble(next() ^ index);
  }

  std::uint64_t next() { return scramble(state_ += 0x9e3779b97f4a7c15ULL); }
  /// In [0, 1).
  double uniform() { return static_cast<double>(next() >> 11) * 0x1p-53; }
  double uniform(double low, double high) { return low + (high - low) * uniform(); }
  /// In [0, limit).
  int below(int limit) { return static_cast<int>(uniform() * limit); }
  bool chance(double probability) { return uniform() < probability; }
  /// Unit variance.
  double normal() { return std::numbers::sqrt2 * complex_normal().real(); }
  /// Unit power.
  Complex complex_normal() {
    const double radius = std::sqrt(-std::log(1 - uniform()));
    return Complex(std::polar(radius, kTwoPi * uniform()));
  }

 private:
  static constexpr std::uint64_t scramble(std::uint64_t word) {
    word = (word ^ word >> 30) * 0xbf58476d1ce4e5b9ULL;
    word = (word ^ word >> 27) * 0x94d049bb133111ebULL;
    return word ^ word >> 31;
  }

  std::uint64_t state_;
};

}  // namespace utralab
