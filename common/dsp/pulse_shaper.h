// The transmit filter: chips in, two samples a chip out, at any fractional timing.
#pragma once

#include <cstdint>
#include <span>

#include "common/base/signal.h"
#include "common/dsp/pulse.h"
#include "common/dsp/sliding_signals.h"

namespace utralab {

class PulseShaper {
 public:
  /// For up to `most_chips` a call.
  explicit PulseShaper(int most_chips);

  /// The chips that shape() reads end here.
  static std::int64_t chips_needed(double first_chip, int samples);

  /// out[i] is the waveform at chip time first_chip + i / 2, with the power of the chips.
  /// `out.size` is a multiple of 128.
  void shape(const SlidingSignals& chips, double first_chip, Signals out);

 private:
  std::span<const std::int16_t> taps_by_timing_;
  AlignedVector<std::int16_t> rounded_;
};

}  // namespace utralab
