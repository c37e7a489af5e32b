// Inputs for the benchmarks, and the check that each must pass before it is timed.
#pragma once

#include <stdexcept>
#include <string>

#include "common/base/random.h"
#include "common/base/signal.h"

namespace utralab {

inline void fill_with_noise(Signals signals) {
  Random random(1, "bench");
  for (int channel = 0; channel < signals.channels; ++channel) {
    for (int i = 0; i < signals.size; ++i) signals[channel].set(i, random.complex_normal());
  }
}

inline SignalBuffer noise_signals(int channels, int size) {
  SignalBuffer buffer(channels, size);
  fill_with_noise(buffer.view());
  return buffer;
}

/// So that no speed comes from a wrong set-up.
inline void require_for_bench(bool holds, const std::string& what) {
  if (!holds) throw std::runtime_error("a benchmark's check failed: " + what);
}

}  // namespace utralab
