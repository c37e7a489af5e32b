// The frequency response of the chip equaliser, for several ports and antennas.
//
// The cell's ports send chips x with covariance Q. The equaliser gives one stream z for each port,
// such that after despreading over SF chips z = B x + n, where n has covariance B / SF. These
// streams keep all that the antennas heard about x, so every precoding is a choice made afterwards.
//
// Despreading removes whatever arrives on time, so the filter must whiten only the noise and the
// echoes. That filter is the chip-level MMSE one, times the inverse of its error matrix.
#pragma once

#include "common/dsp/fft.h"
#include "common/phy/estimation/path_set.h"
#include "common/phy/link_config.h"
#include "common/phy/physical/antenna_ports.h"
#include "ue/cell/port_links.h"

namespace utralab {

class EqualiserDesign {
 public:
  /// The filters span `chips` chips, with a tap every half chip.
  EqualiserDesign(int ports, int antennas, int chips);

  int lags() const { return fft_.size(); }

  /// `noise_power` is that of a chip, in the units of the channel's gains squared. Returns B.
  WeightMatrix solve(ReceiverKind kind, const ChannelPaths& channel, int centre_lag,
                     const WeightMatrix& covariance, float noise_power);

  /// The conjugate of a link's taps. Element i is for the lag centre_lag + i, modulo lags().
  ConstSignal conjugate_taps(int link) const { return taps_[link]; }

 private:
  void transform_channel(const ChannelPaths& channel, int centre_lag, const WeightMatrix& mixing);
  void sum_gram();
  void solve_mmse();
  WeightMatrix mean_response() const;
  float rake_interference(const WeightMatrix& response);
  void make_taps(const WeightMatrix& mixing);

  Signal gram(int row, int column) { return gram_[row * ports_ + column]; }

  int ports_;
  int antennas_;
  int bins_;  ///< At the chip rate. A link's spectrum has twice as many: each bin and its alias.
  Fft fft_;
  SignalBuffer pulse_spectrum_;
  SignalBuffer filters_;   ///< For each link: first the channel's spectrum, then the filter's.
  SignalBuffer weighted_;  ///< The channel's, times the pulse's.
  SignalBuffer gram_;
  SignalBuffer factors_;
  SignalBuffer taps_;
};

}  // namespace utralab
