// Reads a cell's equalised slots: its BCH, HS-SCCH, HS-DSCH and the power on each code.
#pragma once

#include "tools/scan/decode/hsdsch_trials.h"
#include "tools/scan/decode/hsscch_monitor.h"

namespace utralab {

class CellDecoder {
 public:
  explicit CellDecoder(const CellConfig& cell);

  /// Slots that it has had, and those before slot 0, are passed over.
  void take(const EqualisedSlot& slot);
  /// For a cell whose antennas have been counted anew.
  void reconfigure(const CellConfig& cell) { bch_ = BchReceiver(cell); }
  /// Decodes the HS-DSCH blocks that are waiting. They take memory until then.
  void decode_blocks();
  /// Fills in what it has read.
  void finish(ScannedCell& cell);

 private:
  void add_code_powers(const EqualisedSlot& slot);
  void hand_over_announced(const std::shared_ptr<const HsdschTrials::Slots>& slots);

  /// What comes before the first frame is not reported, but HARQ may need it.
  Slot next_slot_{-kSlotsPerFrame};
  std::vector<EqualisedSlot> recent_;  ///< The latest four, with no gap between them.

  BchReceiver bch_;
  std::vector<BchBlock> bch_blocks_;
  std::vector<double> code_energies_;

  HsscchMonitor hsscch_;
  Subframe announced_subframe_;
  std::vector<HeardHsscch> announced_;
  HsdschTrials hsdsch_;
  std::vector<HsTransmission> transmissions_;
};

}  // namespace utralab
