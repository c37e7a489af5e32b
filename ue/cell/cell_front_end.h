// From the radio's samples to the matched filter's branches, on one cell's timing and carrier.
#pragma once

#include <optional>

#include "common/dsp/matched_filter.h"
#include "common/dsp/sliding_signals.h"
#include "common/phy/estimation/lag_profile.h"
#include "ue/cell/cell_timing.h"

namespace utralab {

/// Only the constructor allocates.
class CellFrontEnd {
 public:
  /// It keeps `history_chips` before the newest that it has filtered. With `chip_rate`, the input
  /// has one sample a chip, from chip 0 on, and needs no filter.
  CellFrontEnd(int antennas, int history_chips, bool chip_rate);

  /// The next sample pushed is number `now`. The second block filtered is the first of `slot`.
  void restart(SampleTime now, Slot slot);
  /// Adds this to the count of chips.
  void renumber(ChipTime chips);

  /// Up to kBlockSamples. Then call filter_block() until it has nothing.
  void push(ConstSignals samples);
  /// Filters a block's worth more, if the samples reach, and returns the mean power of those chips.
  std::optional<float> filter_block(const CellTiming& timing);

  const SlidingSignals& branches() const { return branches_; }
  ChipTime filtered_end() const { return filtered_end_; }
  /// The newest that branches() holds at every lag.
  Block newest_block() const { return Block::containing(filtered_end_ - kFilterAheadChips) - 1; }
  /// The chip that the input has reached.
  ChipTime received_chips(const CellTiming& timing) const;

 private:
  std::optional<float> pass_block();

  bool chip_rate_;
  SlidingSignals samples_;
  MatchedFilter filter_{kBlockChips};
  SlidingSignals branches_;
  ChipTime filtered_end_ = 0;  ///< The end of branches_, except that chip-rate input runs ahead.
};

}  // namespace utralab
