// Between transport block bits and bytes, highest bit first (TS 25.321 9.1.1).
#pragma once

#include <cstdint>
#include <span>

#include "common/base/bits.h"

namespace utralab {

using Byte = std::uint8_t;

/// Packs the whole bytes of `bits` into the start of `storage`, and returns them.
std::span<Byte> pack_bytes(std::span<const Bit> bits, std::span<Byte> storage);

/// Writes `bytes` to the start of `bits`.
void unpack_bytes(std::span<const Byte> bytes, std::span<Bit> bits);

}  // namespace utralab
