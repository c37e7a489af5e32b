#include "common/phy/mac/byte_packing.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

namespace utralab {
namespace {

static_assert(std::endian::native == std::endian::little);

constexpr auto kBitsOfByte = [] {
  std::array<std::array<Bit, 8>, 256> bits{};
  for (std::size_t byte = 0; byte < bits.size(); ++byte) write_field(bits[byte], byte);
  return bits;
}();

}  // namespace

std::span<Byte> pack_bytes(std::span<const Bit> bits, std::span<Byte> storage) {
  const std::span<Byte> bytes = storage.first(std::min(bits.size() / 8, storage.size()));
  for (std::size_t n = 0; n < bytes.size(); ++n) {
    std::uint64_t eight = 0;
    std::memcpy(&eight, &bits[8 * n], sizeof eight);
    // The product has bit 8k of `eight` at bit 63 - k.
    bytes[n] = static_cast<Byte>(eight * 0x8040201008040201ULL >> 56);
  }
  return bytes;
}

void unpack_bytes(std::span<const Byte> bytes, std::span<Bit> bits) {
  for (std::size_t n = 0; n < bytes.size(); ++n) {
    std::memcpy(&bits[8 * n], kBitsOfByte[bytes[n]].data(), 8);
  }
}

}  // namespace utralab
