// A multipath channel's frequency response, on a grid of bins over one chip rate.
//
// The signal is 1.22 chip rates wide, so a bin at f holds two aliases: f itself, from 0 to 1, and
// f - 1. A row is one alias at one antenna, and a matrix has a column for each port.
#pragma once

#include <vector>

#include "common/phy/estimation/path_set.h"

namespace utralab {

inline constexpr int kAliases = 2;

/// Only the constructor allocates.
class ChannelSpectra {
 public:
  /// `frequencies` are the bins', in chip rates from 0 to 1, in any order.
  ChannelSpectra(int antennas, std::span<const float> frequencies);

  int bins() const { return pulse_.size(); }
  /// The raised cosine: the first alias in its real plane, and the second in its imaginary one.
  ConstSignal pulse() const { return pulse_[0]; }

  /// Delays count from `centre_chips`. `out` has kAliases * antennas * ports channels.
  void respond(const ChannelPaths& channel, int ports, int centre_chips, Signals out);
  /// The value at each path of the last respond(), of the lag profile that has these two aliases.
  void sample_paths(ConstSignal first, ConstSignal second, std::span<Complex> values) const;

 private:
  void follow_delays(const ChannelPaths& channel, int centre_chips);

  int antennas_;
  std::vector<int> natural_bins_;  ///< Each bin's frequency, times bins().
  SignalBuffer pulse_;
  SignalBuffer phasors_;  ///< Of each path, for the first alias.
  SignalBuffer in_order_;
  std::array<int, kMaxPaths> delay_steps_;   ///< From the centre.
  std::array<Complex, kMaxPaths> aliasing_;  ///< The second alias's phasor, over the first's.
};

}  // namespace utralab
