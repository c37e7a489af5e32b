// HS-DSCH bit scrambling (TS 25.212 4.5.1a).
#pragma once

#include <span>
#include <vector>

#include "common/base/bits.h"
#include "common/phy/transport/hsdsch_format.h"

namespace utralab {

class HsdschScrambler {
 public:
  /// For blocks of up to `block_bits`, without their CRC.
  explicit HsdschScrambler(int block_bits = kMaxBlockBits);

  /// Scrambles or descrambles a block with its CRC, in place.
  void apply(std::span<Bit> bits) const;

 private:
  std::vector<Bit> sequence_;
};

}  // namespace utralab
