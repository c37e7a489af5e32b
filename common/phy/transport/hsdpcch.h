// HS-DPCCH coding without MIMO (TS 25.212 4.7.2).
#pragma once

#include <array>
#include <span>

#include "common/base/bits.h"
#include "common/fec/block_code.h"

namespace utralab {

inline constexpr int kHarqAckBits = 10;
inline constexpr int kCqiBits = 20;

/// Table 15.
inline constexpr std::array<Bit, kHarqAckBits> kAckWord = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1};
inline constexpr std::array<Bit, kHarqAckBits> kNackWord = {0, 0, 0, 0, 0, 0, 0, 0, 0, 0};

/// Throws std::out_of_range unless `cqi` is from 0 to 30. It does not allocate.
void encode_cqi(int cqi, std::span<Bit, kCqiBits> out);

struct CqiDecision {
  int cqi;
  /// The sum of soft[i] * bit_level(bit i of the code word), in the units of the soft values.
  float correlation;
  /// The same over sqrt(20 * energy): 1 without noise, and about 0.45 on noise alone.
  float normalised_correlation;
};

class CqiDecoder {
 public:
  CqiDecoder();

  /// The most likely of the 31 values. Soft values are positive for a 0.
  CqiDecision decode(std::span<const float, kCqiBits> soft) const;

 private:
  BlockCode code_;
};

}  // namespace utralab
