// Brings a carrier at 0 Hz from any sample rate to 7.68 Msps, with no delay: output sample n is the
// input at time n * rate / 7.68e6, to 1/512 of an input sample however long the stream.
#pragma once

#include "common/base/air_time.h"
#include "common/dsp/sliding_signals.h"

namespace utralab {

class Resampler {
 public:
  explicit Resampler(double input_rate_hz);

  /// The first output at or after an input sample.
  SampleTime output_at(std::int64_t input) const;
  /// The input that an output needs ends here.
  std::int64_t input_end(SampleTime output) const;

  void resample(const SlidingSignals& input, SampleTime first, Signals out) const;

 private:
  std::int64_t input_phase(SampleTime output) const;

  double ratio_;       ///< Input samples for each output.
  SignalBuffer taps_;  ///< One channel for each fraction of an input sample.
};

}  // namespace utralab
