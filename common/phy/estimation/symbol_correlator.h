// Lag profiles of two SF256 channels in one pass: the one on code 0, and one other.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "common/base/air_time.h"
#include "common/dsp/sliding_signals.h"
#include "common/phy/estimation/lag_profile.h"
#include "common/phy/physical/channel_code.h"

namespace utralab {

/// The chips where the other code is +1 and where it is -1 are summed apart. Their sum and
/// difference are the two channels, so the second costs nothing.
class SymbolCorrelator {
 public:
  /// With `chip_spaced`, the lags between chips are left at zero.
  explicit SymbolCorrelator(ChannelCode other_code, bool chip_spaced = false);

  /// `branches` is MatchedFilter's output, and must reach kLagReachChips beyond both ends of the
  /// symbol at `first_chip`. `scrambling` is that symbol's. Channel 2a of `profiles` gets code 0 on
  /// antenna a, and 2a + 1 the other code, each as a mean over the chips.
  void correlate(const SlidingSignals& branches, ChipTime first_chip, ConstSignal scrambling,
                 TileMask tiles, Signals profiles);

 private:
  bool chip_spaced_;
  std::array<std::vector<std::uint16_t>, 2> positions_;
  SignalBuffer by_phase_;
  SignalBuffer by_sign_;
};

}  // namespace utralab
