// The Node B's part of a live change.
#pragma once

#include <vector>

#include "common/runtime/link_change.h"
#include "nodeb/downlink/dpch_transmitter.h"

namespace utralab {

struct NodeBChange final : LinkChange {
  explicit NodeBChange(const LinkConfig& config) : LinkChange(config) {
    for (int ue = 0; ue < config.cell.ues; ++ue) loops.emplace_back(diversity);
  }

  std::vector<DpchTransmitter::Loop> loops;  ///< One for each UE.
  Slot first_slot;
};

}  // namespace utralab
