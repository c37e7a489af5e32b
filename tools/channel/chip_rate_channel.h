// The downlink at one sample a chip, as TR 25.869 simulates it: chip-spaced taps and noise, with
// no pulse, delay filter or oscillator error.
#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "common/base/air_time.h"
#include "common/base/signal.h"
#include "tools/channel/channel_kernels.h"
#include "tools/channel/channel_settings.h"
#include "tools/channel/fading/fading_model.h"
#include "tools/channel/receiver_noise.h"

namespace utralab {

/// Both streams count from chip 0, and the air is silent before it. The fading and the chains'
/// phases are those of a Propagation with the same settings and `chip_spaced`, which is implied
/// here. The output does not depend on the sizes of the calls. Only construction allocates.
class ChipRateChannel {
 public:
  ChipRateChannel(const ChannelSettings& settings, int tx_antennas, int rx_antennas,
                  double carrier_hz = kDefaultDownlinkHz);

  /// Takes the next chips, any number, and overwrites as many in `received`. The noise has the
  /// variance kFullPowerRms² / geometry.
  void apply(ConstSignals transmitted, Signals received);

  /// One for each tap, rising.
  std::span<const int> delays_chips() const { return delays_chips_; }
  std::span<const double> delays_s() const { return fading_->delays_s(); }
  /// Writes gains[(tap * rx_antennas + rx) * tx_antennas + tx] for a received chip, past or future,
  /// with the chains' phases. apply() interpolates between such values, to within -55 dB.
  void gains_at(ChipTime chip, std::span<Complex> gains) const;

 private:
  void begin_segment();
  void add_taps(ConstSignals with_past, int position, Signals received) const;

  int rx_antennas_;
  std::unique_ptr<FadingModel> fading_;
  ReceiverNoise noise_;
  std::array<Complex, kMaxAntennas> chain_phases_;
  std::vector<int> delays_chips_;

  ChipTime next_chip_ = 0;
  SampleRange segment_;  ///< Gains move linearly over it.
  std::vector<Complex> gains_at_end_;
  std::vector<GainRamp> ramps_;
  SignalBuffer history_;  ///< The longest delay's worth of past chips, then room for new ones.
};

}  // namespace utralab
