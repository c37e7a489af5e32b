// How the Node B sends a UE's DPCH and HS-PDSCH at one moment.
#pragma once

#include "common/phy/physical/antenna_ports.h"

namespace utralab {

enum class DedicatedCoding {
  weighted,           ///< Pilots and data are weighted alike.
  orthogonal_pilots,  ///< Weighted, with its own pilot pattern on the second branch.
  sttd,
};

struct Steering {
  Weights weights{1};  ///< On the scheme's antennas, and of unit norm.
  DedicatedCoding coding = DedicatedCoding::weighted;

  bool operator==(const Steering&) const = default;
};

/// The dedicated pilots' n-th symbol on a port, before weighting.
Complex dedicated_pilot(DedicatedCoding coding, int port, int slot_in_frame, int n);

}  // namespace utralab
