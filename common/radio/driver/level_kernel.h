// Measures a received block and brings it to the core's scale, in one pass.
#pragma once

#include "common/base/signal.h"

namespace utralab {

/// Of the samples as they came.
struct BlockLevel {
  Complex mean;
  float power = 0;
  float peak = 0;  ///< The largest magnitude of I or Q.
};

/// Replaces each x by (x - offset) * scale. The size is a multiple of 16.
BlockLevel measure_and_rescale(Signal samples, Complex offset, float scale);

}  // namespace utralab
