// Soft decisions: the mean and the variance of a symbol, given what was heard of it.
#pragma once

#include "ue/detect/constellation.h"

namespace utralab {

/// `matched` and `gains` are as for demodulate(), with a size that is a multiple of kVectorFloats.
/// `means` may be `matched`.
void soft_symbols(const Constellation& constellation, ConstSignal matched, const float* gains,
                  Signal means, float* variances);

}  // namespace utralab
