// The SINR that a beam would have behind an equaliser designed for it, once the other ports'
// channels are cancelled.
//
// The present equaliser's B flatters every other beam, as it does not count that beam's own echoes.
// And in multipath the strongest beam is not the best: one with no deep notch is.
#pragma once

#include "common/feedback/precoders.h"
#include "ue/cell/equaliser/channel_spectra.h"

namespace utralab {

/// Gains are as B's. Only the constructor allocates.
class BeamForecast {
 public:
  explicit BeamForecast(int antennas);

  /// `noise_power` includes what is left of the other channels.
  void update(const ChannelPaths& channel, int ports, float noise_power);

  /// For channels with this share of the cell's power.
  float gain(const Precoding& precoding, float power) const;
  /// For two beams that share that power.
  GramOfTwo gain(const BeamsOfTwo& beams, float power) const;
  /// As the free function, which has one B for all.
  SinrsByPrecoder precoder_sinrs(const BeamsOfTwo& branches, float power) const;

 private:
  int antennas_;
  ChannelSpectra spectra_;
  SignalBuffer response_;
  int ports_ = 1;
  float noise_power_ = 1;
};

}  // namespace utralab
