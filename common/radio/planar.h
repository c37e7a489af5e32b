// Converts between the planar samples of the cores and the I, Q pairs of radios and files.
#pragma once

#include "common/base/signal.h"

namespace utralab {

/// Reads `planar.size` samples. Neither side need be aligned.
void to_planar(const Complex* interleaved, Signal planar);

/// Writes `planar.size` samples.
void to_interleaved(ConstSignal planar, Complex* interleaved);

}  // namespace utralab
