// Moves bits between one a byte and eight a byte, eight at a time.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>

#include "common/base/bits.h"

namespace utralab {

static_assert(std::endian::native == std::endian::little);

/// Packs bits[0..7] with bits[0] lowest.
inline std::uint8_t pack_eight_bits(const Bit* bits) {
  std::uint64_t bytes = 0;
  std::memcpy(&bytes, bits, sizeof bytes);
  return static_cast<std::uint8_t>(bytes * 0x0102040810204080ULL >> 56);
}

/// The inverse of pack_eight_bits(), as the eight bytes of a word.
constexpr std::uint64_t spread_eight_bits(std::uint8_t packed) {
  const std::uint64_t selected = packed * 0x0101010101010101ULL & 0x8040201008040201ULL;
  return (selected + 0x7f7f7f7f7f7f7f7fULL) >> 7 & 0x0101010101010101ULL;
}

}  // namespace utralab
