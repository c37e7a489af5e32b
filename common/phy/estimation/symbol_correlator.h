// Lag profiles of two SF256 channels in one pass: the one on code 0, and one other.
#pragma once

#include <array>
#include <cstdint>

#include "common/base/air_time.h"
#include "common/dsp/integer_kernels.h"
#include "common/dsp/sliding_signals.h"
#include "common/phy/estimation/lag_profile.h"
#include "common/phy/physical/channel_code.h"

namespace utralab {

/// The chips where the other code is +1 and where it is -1 are summed apart. Their sum and
/// difference are the two channels, so the second costs nothing.
class SymbolCorrelator {
 public:
  explicit SymbolCorrelator(ChannelCode other_code);

  /// `branches` is MatchedFilter's output, and must reach kLagReachChips beyond both ends of the
  /// symbol at `first_chip`. `scrambling` is that symbol's, and is QPSK on the diagonals. Channel
  /// 2a of `profiles` gets code 0 on antenna a, and 2a + 1 the other code, each as a mean over the
  /// chips.
  void correlate(const SlidingSignals& branches, ChipTime first_chip, ConstSignal scrambling,
                 TileMask tiles, Signals profiles);

 private:
  std::array<std::uint8_t, kSymbolChips> chips_by_sign_{};
  TurnedSamples turned_{};
};

}  // namespace utralab
