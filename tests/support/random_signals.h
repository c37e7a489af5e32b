#pragma once

#include "common/base/random.h"
#include "common/base/signal.h"

namespace utralab {

/// Complex white noise of unit power.
inline SignalBuffer random_signals(Random& random, int channels, int size) {
  SignalBuffer signals(channels, size);
  for (int channel = 0; channel < channels; ++channel) {
    for (int i = 0; i < size; ++i) signals[channel].set(i, random.complex_normal());
  }
  return signals;
}

}  // namespace utralab
