// The phase noise of one local oscillator.
#pragma once

#include "common/base/random.h"
#include "tools/channel/channel_kernels.h"
#include "tools/channel/flaws/impairments.h"
#include "tools/channel/radio_end.h"

namespace utralab {

/// The phase runs in straight lines between independent Gaussian values. Its spectrum is sinc⁴:
/// flat near the carrier, as inside a synthesiser's loop, and falling 40 dB a decade outside. It is
/// a function of time alone.
class PhaseNoise {
 public:
  PhaseNoise(const Impairments& impairments, const RadioEnd& end, Random random);

  bool is_on() const { return knot_rms_turns_ > 0; }
  /// Turns every antenna's samples alike.
  void apply(SampleTime first, Signals samples);

 private:
  static constexpr int kChunkSamples = 1024;

  void apply_to_chunk(SampleTime first, Signals samples);

  float knot_rms_turns_;
  int knot_samples_;
  NoiseKey key_{};
  SignalBuffer knots_;
  SignalBuffer unturned_;
};

}  // namespace utralab
