// The cell's own part of the downlink: CPICH, P-CCPCH, SCH and OCNS, and the way from the grid to
// the antennas' samples (TS 25.213 5.1).
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "common/dsp/pulse_shaper.h"
#include "common/phy/physical/code_plan.h"
#include "common/phy/physical/common_channels.h"
#include "common/phy/physical/scrambling_code.h"
#include "common/phy/physical/sync_codes.h"
#include "common/phy/transport/bch.h"
#include "nodeb/downlink/downlink_grid.h"
#include "nodeb/downlink/ocns.h"

namespace utralab {

class CellTransmitter {
 public:
  /// Chip n is centred on sample 2 (n + this), so that a block's samples need no later chip.
  static constexpr int kDelayChips = kPulseReachChips;

  CellTransmitter(const CellConfig& cell, const CodePlan& codes, std::uint64_t seed);

  /// An empty grid for the UEs' channels.
  DownlinkGrid begin(Block block);
  /// Adds the common channels and makes the block's samples.
  void finish(DownlinkGrid& grid, Signals samples);
  /// The same at one sample a chip, with no pulse.
  void finish_chips(DownlinkGrid& grid, Signals chips);

 private:
  void add_pilots(DownlinkGrid& grid) const;
  void add_broadcast(DownlinkGrid& grid);
  void add_sync(Slot slot, Signals ports) const;

  CellConfig cell_;
  Precoding common_precoding_;
  std::vector<GridChannel> pilot_channels_;
  GridChannel pccpch_{kPccpchCode};
  Ocns ocns_;
  Ocns spare_ocns_;

  std::optional<std::int64_t> coded_tti_;
  std::array<Bit, kBchCodedBits> bch_bits_{};

  DownlinkScramblingCode scrambling_;
  SyncCodes sync_codes_;
  SignalBuffer grid_;
  SignalBuffer port_chips_;
  SlidingSignals antenna_chips_;
  PulseShaper shaper_;
};

}  // namespace utralab
