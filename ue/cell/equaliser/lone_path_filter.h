// The equaliser of a channel with one path. With no echo to whiten, it is the matched filter.
#pragma once

#include <vector>

#include "common/dsp/sliding_signals.h"
#include "common/phy/estimation/branch_tap.h"
#include "common/phy/estimation/path_set.h"
#include "common/phy/physical/antenna_ports.h"

namespace utralab {

/// Only the constructor allocates.
class LonePathFilter {
 public:
  explicit LonePathFilter(int antennas);

  /// Returns B of equaliser_design.h.
  WeightMatrix design(const ChannelPaths& channel, int ports, float noise_power);
  /// `branches` is MatchedFilter's output.
  void apply(const SlidingSignals& branches, ChipTime first_chip, Signals streams);
  /// apply(), and then despread() of each stream.
  void apply_and_despread(const SlidingSignals& branches, ChipTime first_chip,
                          ConstSignal scrambling, Signals grids);

 private:
  /// Each antenna's chips, at the path's delay.
  ConstSignal chips_of(const SlidingSignals& branches, int antenna, ChipTime first_chip, int chips);

  int antennas_;
  std::vector<int> lags_;
  std::vector<Complex> taps_;
  std::array<Complex, kMaxLinks> weights_{};
  SignalBuffer chips_;
};

}  // namespace utralab
