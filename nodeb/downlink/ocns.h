// The orthogonal channel noise simulator (TS 25.101 annex C): channels of random QPSK that fill
// the cell's power.
#pragma once

#include <cstdint>
#include <span>

#include "nodeb/downlink/downlink_grid.h"

namespace utralab {

class Ocns {
 public:
  /// The codes lie under one SF16 code, and share the power evenly.
  Ocns(std::span<const ChannelCode> codes, const Precoding& precoding, std::uint64_t seed);

  /// Adds the power that the grid's other channels leave.
  void fill(DownlinkGrid& grid) const;

 private:
  int column_;
  SignalBuffer symbols_;  ///< For each port: that SF16 code's, at unit power, played in a loop.
};

}  // namespace utralab
