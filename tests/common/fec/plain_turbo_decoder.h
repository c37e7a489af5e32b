// The reference for TurboDecoder: max-log-MAP in floating point, with no windows and no clamping.
#pragma once

#include <vector>

#include "common/base/bits.h"
#include "common/fec/turbo_code.h"

namespace utralab {

/// Runs 8 iterations, with the customary extrinsic gain of 0.75.
std::vector<Bit> plain_turbo_decode(TurboStreams<const SoftBit> in);

}  // namespace utralab
