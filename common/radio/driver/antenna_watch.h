// Finds a receive antenna that hears far less than the others, as one with a loose cable does.
#pragma once

#include <algorithm>
#include <array>
#include <bitset>

#include "common/base/air_time.h"
#include "common/base/signal.h"
#include "common/base/units.h"

namespace utralab {

inline constexpr double kDeadAntennaDb = -15;

using AntennaSet = std::bitset<kMaxAntennas>;

/// Those of the first `antennas` whose power is kDeadAntennaDb or more below the strongest's.
inline AntennaSet dead_antennas_among(const std::array<double, kMaxAntennas>& powers,
                                      int antennas) {
  const double least = std::ranges::max(powers) * power_from_db(kDeadAntennaDb);
  AntennaSet dead;
  for (int antenna = 0; antenna < antennas; ++antenna) dead[antenna] = powers[antenna] < least;
  return dead;
}

/// It judges each second's mean power, which evens out fading at walking speed.
class AntennaWatch {
 public:
  void add(int antenna, float block_power) { powers_[antenna] += block_power; }
  void end_block(int antennas) {
    if (++blocks_ < kWindowBlocks) return;
    dead_ |= dead_antennas_among(powers_, antennas);
    powers_ = {};
    blocks_ = 0;
  }

  /// Those that have been so in any second.
  AntennaSet dead() const { return dead_; }

 private:
  static constexpr int kWindowBlocks = static_cast<int>(kSampleRateHz) / kBlockSamples;

  std::array<double, kMaxAntennas> powers_{};
  int blocks_ = 0;
  AntennaSet dead_;
};

}  // namespace utralab
