// The vector kernels of a radio's flaws. Both work in place.
#pragma once

#include "common/base/signal.h"

namespace utralab {

/// A sample I + jQ becomes I * from_i + Q * from_q + offset.
struct IqMap {
  Complex from_i{1, 0};
  Complex from_q{0, 1};
  Complex offset;
};

void apply_iq_map(const IqMap& map, Signal samples);

/// Rounds I and Q to a two's complement word of `bits` that spans -1 to 1, and clips them there.
void quantise_samples(int bits, Signal samples);

}  // namespace utralab
