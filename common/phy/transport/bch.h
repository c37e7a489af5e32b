// The BCH coding chain (TS 25.212 4.2): a 16-bit CRC, the rate 1/2 convolutional code, and both
// interleavers over a TTI of two frames. The code word fills the P-CCPCH with no rate matching.
#pragma once

#include <span>

#include "common/base/bits.h"
#include "common/fec/convolutional.h"

namespace utralab {

inline constexpr int kBchBlockBits = 246;
inline constexpr int kBchFrameBits = 270;
inline constexpr int kBchCodedBits = 2 * kBchFrameBits;

/// `out` is the frame with the even SFN, then the next. It does not allocate.
void encode_bch(std::span<const Bit, kBchBlockBits> block, std::span<Bit, kBchCodedBits> out);

/// Only the constructor allocates.
class BchDecoder {
 public:
  /// Whether the CRC holds. Only then is `block` written. The all-zero block, which is what erased
  /// or constant input decodes to, is refused: SFN 0 always carries the master information block.
  bool decode(std::span<const SoftBit, kBchCodedBits> soft, std::span<Bit, kBchBlockBits> block);

 private:
  ViterbiDecoder viterbi_;
};

}  // namespace utralab
