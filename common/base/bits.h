// Hard and soft bits.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace utralab {

/// One bit in a byte, 0 or 1. In a sequence, index 0 is sent first.
using Bit = std::uint8_t;

/// kSoftUnitsPerNat * ln(P(0) / P(1)): positive for a 0, and zero where nothing is known.
using SoftBit = std::int16_t;
inline constexpr float kSoftUnitsPerNat = 8;

/// TS 25.213 5.1.1.1: a 0 is sent as +1 and a 1 as -1.
constexpr float bit_level(Bit bit) { return bit != 0 ? -1.0F : 1.0F; }

/// Writes the low `bits.size()` bits of `value`, highest first.
constexpr void write_field(std::span<Bit> bits, std::uint64_t value) {
  for (std::size_t i = bits.size(); i-- > 0; value >>= 1) bits[i] = value & 1;
}

/// Reads up to 32 bits, highest first.
constexpr std::uint32_t read_field(std::span<const Bit> bits) {
  std::uint32_t value = 0;
  for (const Bit bit : bits) value = value << 1 | bit;
  return value;
}

}  // namespace utralab
