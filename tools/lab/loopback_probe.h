// A periodic signal that gives the delay from each transmit antenna to a receive antenna at once.
// Antenna a has every fourth tone, from tone a on, over the 3.84 MHz that a UMTS signal fills.
#pragma once

#include <vector>

#include "common/base/signal.h"
#include "common/dsp/fft.h"

namespace utralab {

struct LoopbackPath {
  double delay_samples = 0;  ///< From -512 to 512.
  double power = 0;          ///< Received, of full scale; up to 1 dB low between two samples.
  bool heard = false;        ///< It stands 10 dB above the noise.
};

class LoopbackProbe {
 public:
  static constexpr int kPeriodSamples = 4096;

  explicit LoopbackProbe(int antennas);

  /// One period, at full power over all antennas.
  ConstSignals period() const { return period_.view(); }

  /// One for each transmit antenna. `received` holds whole periods, which need not follow each
  /// other or keep their phase.
  std::vector<LoopbackPath> paths(ConstSignal received);

 private:
  Fft fft_{kPeriodSamples};
  SignalBuffer tones_;  ///< Each antenna's spectrum, with magnitudes of 1 or 0.
  SignalBuffer period_;
};

}  // namespace utralab
