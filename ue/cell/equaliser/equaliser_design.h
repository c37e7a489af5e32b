// The frequency response of the chip equaliser, for several ports and antennas.
//
// The cell's ports send chips x with covariance Q. The equaliser gives one stream z for each port,
// such that after despreading over SF chips z = B x + n, where n has covariance B / SF. These
// streams keep all that the antennas heard about x, so every precoding is a choice made afterwards.
//
// Despreading removes whatever arrives on time, so the filter must whiten only the noise and the
// echoes. That filter is the chip-level MMSE one, times the inverse of its error matrix.
#pragma once

#include "common/phy/link_config.h"
#include "common/phy/physical/antenna_ports.h"

namespace utralab {

struct EqualiserProblem {
  ConstSignals channel;  ///< As ChannelSpectra gives it.
  const float* pulse = nullptr;
  int ports = 1;
  WeightMatrix covariance{};  ///< Q, with the cell's full power as 1. It is positive definite.
  float noise_power = 0;      ///< Of a chip, in the units of the channel's gains squared.
};

/// Fills `filters`, which has the channel's shape, for an inverse transform that does not scale.
/// Only the first `outputs` columns are valid. `scratch` has that shape too. Returns B.
WeightMatrix design_equaliser(ReceiverKind kind, const EqualiserProblem& problem, int outputs,
                              Signals scratch, Signals filters);

}  // namespace utralab
