// Moves bits between one a byte and eight a byte, with the first of eight lowest.
#pragma once

#include <bit>
#include <cstdint>
#include <span>

#include "common/base/bits.h"

namespace utralab {

// Packed bytes are also read as words.
static_assert(std::endian::native == std::endian::little);

/// Packs bit `place` of each value. It writes whole bytes, and fills the last with zeros.
void pack_bits(std::span<const std::uint8_t> values, void* bytes, int place = 0);

/// Fills `bits`. It reads only the bytes that hold some of them.
void unpack_bits(const void* bytes, std::span<Bit> bits);

}  // namespace utralab
