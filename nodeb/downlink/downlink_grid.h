// One block of the downlink while its channels are being added.
#pragma once

#include <span>

#include "common/base/air_time.h"
#include "common/phy/physical/antenna_ports.h"
#include "common/phy/physical/channel_code.h"

namespace utralab {

struct DownlinkGrid {
  Block block;
  Signals ports;         ///< A grid for each port (channel_code.h). Power 1 is the cell's Ior.
  float used_power = 0;  ///< The mean over the block, so that OCNS can fill the rest.
  bool last_hs_code_used = false;
  Complex pair_phase = 1;  ///< See PairPhasing::next_block().

  Slot slot() const { return Slot::containing(block.first_chip()); }
  int chip_in_slot() const { return static_cast<int>(block.first_chip() - slot().first_chip()); }

  /// Adds all of a channel's symbols in this block: of unit power, or zero where it is silent.
  void add(const GridChannel& channel, std::span<const Complex> symbols, float power,
           const Precoding& precoding);
  /// Adds a whole grid to one port. The caller counts its power.
  void add_scaled(int port, ConstSignal symbols, Complex weight) const;
};

}  // namespace utralab
