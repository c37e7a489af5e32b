// Fast cell selection between two cells of one Node B (TR 25.848 6.4), both halves. The UE names
// the better cell in the FBI bits of each uplink subframe, and the Node B follows at a slot border.
#pragma once

#include <array>

#include "common/base/bits.h"
#include "common/base/period_log.h"
#include "common/phy/link_config.h"

namespace utralab {

inline constexpr int kMaxCells = 2;

constexpr int cell_count(CellSelection selection) {
  return selection == CellSelection::off ? 1 : kMaxCells;
}

/// The second cell has the first's frame timing, and the scrambling code one group on.
CellConfig config_of_cell(const CellConfig& first, int cell);

/// The UE's half.
class CellChooser {
 public:
  explicit CellChooser(int delay_slots) : delay_slots_(delay_slots) {}

  void reset() { named_.clear(); }
  /// `powers` are the cells' channels by their newest pilots.
  void measure(const std::array<float, kMaxCells>& powers);
  Bit next_bit(Slot uplink_slot);

  /// The cell that was named for this downlink slot; if none was, the better one.
  int serving_cell(Slot slot) const;

 private:
  int delay_slots_;
  int better_ = 0;
  PeriodLog<Subframe, int> named_;
};

/// The Node B's half.
class CellSelector {
 public:
  explicit CellSelector(int delay_slots) : delay_slots_(delay_slots) {}

  /// `soft` is positive for a 0.
  void take_bit(Slot uplink_slot, float soft);
  /// Slots come in order. Without a word, the cell stays.
  int serving_cell(Slot slot);

 private:
  int delay_slots_;
  int serving_ = 0;
  PeriodLog<Subframe, float> sums_;
};

}  // namespace utralab
