// The reference for TurboDecoder: max-log-MAP in floating point, with no windows and no clamping.
#pragma once

#include <vector>

#include "common/base/bits.h"
#include "common/fec/turbo_code.h"

namespace utralab {

struct PlainStep {
  float input;
  float parity;

  float branch(int state, int bit) const;
};

/// One pass over a trellis that starts and ends in state 0.
std::vector<float> plain_posteriors(const std::vector<PlainStep>& steps);

/// Runs 8 iterations, with the customary extrinsic gain of 0.75.
std::vector<Bit> plain_turbo_decode(TurboStreams<const SoftBit> in);

}  // namespace utralab
