#include "common/phy/transport/hsdsch_scrambler.h"

#include <algorithm>
#include <functional>

namespace utralab {

HsdschScrambler::HsdschScrambler(int block_bits) : sequence_(block_bits + kHsdschCrcBits) {
  sequence_[0] = 1;
  for (int n = 1; n < std::ssize(sequence_); ++n) {
    for (const int delay : {11, 13, 14, 16}) {
      if (delay <= n) sequence_[n] ^= sequence_[n - delay];
    }
  }
}

void HsdschScrambler::apply(std::span<Bit> bits) const {
  std::transform(bits.begin(), bits.end(), sequence_.begin(), bits.begin(), std::bit_xor<Bit>());
}

}  // namespace utralab
