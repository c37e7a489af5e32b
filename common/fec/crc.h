// CRC attachment, TS 25.212 4.2.1. `crc_bits` is 0, 8, 12, 16 or 24; others throw InputError.
#pragma once

#include <cstdint>
#include <span>

#include "common/base/bits.h"

namespace utralab {

/// The parity in the order of attachment (4.2.1.2), first bit highest, as write_field() takes it.
std::uint32_t crc_parity(std::span<const Bit> bits, int crc_bits);

/// Overwrites the last `crc_bits` bits with the parity of those before them.
void attach_crc(std::span<Bit> block_with_room, int crc_bits);

/// Whether the last `crc_bits` bits are the parity of those before them.
bool crc_matches(std::span<const Bit> block_with_crc, int crc_bits);

}  // namespace utralab
