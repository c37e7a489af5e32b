// Soft combining of bits that are neither punctured nor repeated.
#pragma once

#include <span>

#include "common/base/bits.h"

namespace utralab {

inline constexpr SoftBit kSoftSumLimit = INT16_MAX;

/// Adds received[n * stride] to sums[n], saturating at +-kSoftSumLimit.
void add_soft_bits(const SoftBit* received, int stride, std::span<SoftBit> sums);

}  // namespace utralab
