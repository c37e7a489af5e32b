// The chip equaliser, or rake: a sparse FIR filter from the antennas to one stream for each port.
// equaliser_design.h says what the streams are.
#pragma once

#include <vector>

#include "common/base/air_time.h"
#include "common/dsp/sliding_signals.h"
#include "common/phy/estimation/branch_tap.h"
#include "ue/cell/equaliser_design.h"

namespace utralab {

class Equaliser {
 public:
  /// The taps reach this far to either side.
  static constexpr int kReachChips = 256 + kLagReachChips;

  Equaliser(ReceiverKind kind, int ports, int antennas);

  /// `covariance` is that of the ports' chips, with the cell's full power as 1.
  void design(const ChannelPaths& channel, const WeightMatrix& covariance, float noise_power);

  /// B: Precoding::gain() of it is the SINR of a chip sent at the cell's full power.
  const WeightMatrix& gain() const { return gain_; }

  /// `branches` is MatchedFilter's output.
  void apply(const SlidingSignals& branches, ChipTime first_chip, Signals streams);
  /// apply(), and then despread() of each stream. `scratch` has the shape of `grids`.
  void apply_and_despread(const SlidingSignals& branches, ChipTime first_chip,
                          ConstSignal scrambling, Signals scratch, Signals grids);

 private:
  void gather_inputs(const SlidingSignals& branches, ChipTime first_chip, int chips);
  void match_lone_path(const ChannelPaths& channel, float noise_power);
  void select_taps(const EqualiserDesign& design, int centre_lag, float snr);

  ReceiverKind kind_;
  int ports_;
  int antennas_;
  std::vector<EqualiserDesign> designs_;  ///< Shortest first.
  WeightMatrix gain_{};
  std::vector<float> tap_energy_;
  std::vector<BranchTap> taps_;
  std::vector<Complex> weights_;  ///< [tap][port]
  std::vector<ConstSignal> inputs_;
};

}  // namespace utralab
