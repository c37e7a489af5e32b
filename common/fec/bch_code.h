// The (110,54) code that protects eigenbeams (TR 25.869 5.1.2): the narrow-sense BCH(127,71) code
// over GF(2^7), with x^7 + x^3 + 1, shortened by 17 bits. Nothing here allocates.
#pragma once

#include <span>

#include "common/base/bits.h"

namespace utralab::bch_code {

inline constexpr int kCodedBits = 110;
inline constexpr int kMessageBits = 54;
inline constexpr int kCorrectableErrors = 9;

/// Overwrites what follows the message with its parity. Bit 0 is the highest power.
void attach_parity(std::span<Bit, kCodedBits> word);

/// Makes `word` the code word within 9 errors of it. If there is none, it returns false and leaves
/// `word` as it was.
bool correct(std::span<Bit, kCodedBits> word);

}  // namespace utralab::bch_code
