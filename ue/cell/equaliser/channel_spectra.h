// A multipath channel's frequency response, as the wide spectra of bin_kernels.h.
#pragma once

#include <vector>

#include "common/phy/estimation/path_set.h"

namespace utralab {

/// Only the constructor allocates.
class ChannelSpectra {
 public:
  /// `bins` is a multiple of 64, without the aliases. All lie `offset_bins` higher.
  ChannelSpectra(int antennas, int bins, double offset_bins = 0);

  int wide() const { return phasors_.size(); }
  /// The raised cosine.
  const float* pulse() const { return pulse_.data(); }

  /// Delays count from `centre_chips`.
  void follow_delays(const ChannelPaths& channel, int centre_chips);
  /// It follows the delays too. `out` has antennas * ports channels.
  void respond(const ChannelPaths& channel, int ports, int centre_chips, Signals out);
  /// The sum over a spectrum's bins, as each path that it follows would turn them back.
  void sample_paths(ConstSignal spectrum, std::span<Complex> values) const;

 private:
  int antennas_;
  double offset_bins_;
  std::vector<int> ranks_;  ///< Of each bin, from the lowest frequency.
  AlignedVector<float> pulse_;
  SignalBuffer phasors_;  ///< Of each path.
  SignalBuffer in_order_;
  std::array<int, kMaxPaths> delay_steps_;  ///< From the centre.
};

}  // namespace utralab
