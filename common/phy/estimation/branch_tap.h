// Where a lag of a profile lies in the matched filter's output.
#pragma once

#include "common/dsp/matched_filter.h"
#include "common/dsp/sliding_signals.h"
#include "common/phy/estimation/lag_profile.h"

namespace utralab {

/// One input of a rake or an equaliser.
class BranchTap {
 public:
  /// `lag` may lie outside the profile, on either side.
  BranchTap(int antenna, int lag)
      : branch_(kBranchesPerAntenna * antenna + ((lag - kZeroLag) & 1)),
        delay_chips_((lag - kZeroLag) >> 1) {}

  /// What it hears of the chips from `first_chip` on.
  ConstSignal in(const SlidingSignals& branches, ChipTime first_chip, int chips) const {
    return branches.at(first_chip + delay_chips_, chips)[branch_];
  }

 private:
  int branch_;
  int delay_chips_;
};

}  // namespace utralab
