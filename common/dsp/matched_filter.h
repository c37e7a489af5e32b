// The receive filter, with carrier correction and any fractional timing.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/base/air_time.h"
#include "common/base/signal.h"
#include "common/dsp/pulse.h"

namespace utralab {

/// The filter's output is split into two branches an antenna, each at the chip rate: branch 2a
/// holds antenna a on the chip instants, and branch 2a + 1 half a chip later.
inline constexpr int kBranchesPerAntenna = kSamplesPerChip;

/// The carrier's phase at a sample, and its growth.
struct CarrierPhase {
  double phase_rad = 0;
  double rad_per_sample = 0;
};

/// The mean power of the on-chip branches, always above zero. A run with a non-finite or absurdly
/// large value is cleared, so that it cannot poison a receiver's averages.
float usable_chip_power(Signals branches);

class MatchedFilter {
 public:
  /// The samples that a run of chips needs.
  struct Window {
    SampleTime first;
    int size;
    int timing;  ///< The fraction of a sample, as an index.

    SampleTime end() const { return first + size; }
  };

  /// For up to `most_chips` a call. A shorter pulse is cheaper and leaves more interference between
  /// chips, which the full reach keeps under -44 dB.
  explicit MatchedFilter(int most_chips, int reach_chips = kPulseReachChips);

  /// For `chips` chips, a multiple of 64, the first of them centred on `first_chip_sample`.
  static Window window(double first_chip_sample, int chips);

  /// `samples` holds the window, and `carrier` describes its first sample. A chip sent through
  /// PulseShaper comes out with unit gain. Rounding adds noise 80 dB under the window's peak.
  void filter(const Window& window, ConstSignals samples, CarrierPhase carrier, Signals branches);

 private:
  int skipped_chips_;  ///< At each end of the pulse.
  std::span<const std::int16_t> taps_by_timing_;
  SignalBuffer derotated_;
  AlignedVector<std::int16_t> rounded_;
};

}  // namespace utralab
