// HS-DSCH bit scrambling (TS 25.212 4.5.1a).
#pragma once

#include <span>
#include <vector>

#include "common/base/bits.h"

namespace utralab {

class HsdschScrambler {
 public:
  HsdschScrambler();

  /// Scrambles or descrambles a block with its CRC, in place.
  void apply(std::span<Bit> bits) const;

 private:
  std::vector<Bit> sequence_;
};

}  // namespace utralab
