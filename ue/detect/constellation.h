// A modulation's points as data, and the shape that lets a detector treat the axes apart.
#pragma once

#include <array>

#include "common/phy/transport/modulation.h"

namespace utralab {

struct Constellation {
  static constexpr int kMostBits = 6;
  static constexpr int kMostPoints = 1 << kMostBits;
  static constexpr int kMostLevels = 8;

  explicit Constellation(Modulation modulation);

  int size() const { return 1 << bits; }
  bool is_square() const { return levels > 0; }
  /// Of a square one, rising.
  float level(int i) const { return unit * static_cast<float>(2 * i + 1 - levels); }

  int bits;
  std::array<Complex, kMostPoints> points{};  ///< By their bits, the first highest.
  int levels = 0;                             ///< On each axis; 0 for 8PSK.
  float unit = 0;                             ///< The least positive level.
  /// 8PSK's points with no negative part. The others are their mirror images in the axes.
  std::array<Complex, 3> quadrant{};
  int quadrant_size = 0;
};

}  // namespace utralab
