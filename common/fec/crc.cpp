#include "common/fec/crc.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "common/base/error.h"
#include "common/fec/packed_bits.h"

namespace utralab {
namespace {

// The register holds the highest power of D in its lowest bit. One loop then serves every length,
// and the remainder comes out reversed, as 4.2.1.2 attaches it.
class CrcDivider {
 public:
  /// `lower_terms` has bit i set for each D^i of the generator below D^degree.
  constexpr CrcDivider(int degree, std::uint32_t lower_terms) {
    for (int i = 0; i < degree; ++i) taps_ |= (lower_terms >> i & 1) << (degree - 1 - i);
    for (std::uint32_t byte = 0; byte < 256; ++byte) {
      std::uint32_t state = byte;
      for (auto& table : after_bytes_) {
        for (int i = 0; i < 8; ++i) state = shift(state);
        table[byte] = state;
      }
    }
  }

  std::uint32_t remainder(std::span<const Bit> bits) const {
    std::uint32_t state = 0;
    std::array<std::uint64_t, 64> words;
    while (bits.size() >= kStepBits) {
      const std::size_t count = std::min(bits.size() / kStepBits, words.size());
      pack_bits(bits.first(count * kStepBits), words.data());
      for (const std::uint64_t word : std::span(words).first(count)) {
        // The upper half does not wait for the state.
        state = after<0>(static_cast<std::uint32_t>(word >> 32)) ^
                after<4>(static_cast<std::uint32_t>(word) ^ state);
      }
      bits = bits.subspan(count * kStepBits);
    }
    for (const Bit bit : bits) state = shift(state ^ bit);
    return state;
  }

 private:
  static constexpr int kBytesPerStep = 8;
  static constexpr std::size_t kStepBits = 8 * kBytesPerStep;

  /// The register that held `four` bytes, once they and `kZeroBytes` more have passed.
  template <int kZeroBytes>
  std::uint32_t after(std::uint32_t four) const {
    const auto* tables = &after_bytes_[kZeroBytes];
    return (tables[3][four & 0xff] ^ tables[2][four >> 8 & 0xff]) ^
           (tables[1][four >> 16 & 0xff] ^ tables[0][four >> 24]);
  }

  constexpr std::uint32_t shift(std::uint32_t state) const {
    return state >> 1 ^ (state & 1) * taps_;
  }

  std::uint32_t taps_ = 0;
  /// [n][b]: the register that held b, after n + 1 bytes of zeros.
  std::array<std::array<std::uint32_t, 256>, kBytesPerStep> after_bytes_{};
};

constexpr CrcDivider kCrc8(8, 1 << 7 | 1 << 4 | 1 << 3 | 1 << 1 | 1);
constexpr CrcDivider kCrc12(12, 1 << 11 | 1 << 3 | 1 << 2 | 1 << 1 | 1);
constexpr CrcDivider kCrc16(16, 1 << 12 | 1 << 5 | 1);
constexpr CrcDivider kCrc24(24, 1 << 23 | 1 << 6 | 1 << 5 | 1 << 1 | 1);

std::size_t bits_before_crc(std::size_t block_bits, int crc_bits) {
  if (static_cast<std::size_t>(crc_bits) > block_bits) {
    throw InputError(fmt::format("{} bits cannot hold a CRC of {} bits", block_bits, crc_bits));
  }
  return block_bits - crc_bits;
}

}  // namespace

std::uint32_t crc_parity(std::span<const Bit> bits, int crc_bits) {
  switch (crc_bits) {
    case 0:
      return 0;
    case 8:
      return kCrc8.remainder(bits);
    case 12:
      return kCrc12.remainder(bits);
    case 16:
      return kCrc16.remainder(bits);
    case 24:
      return kCrc24.remainder(bits);
    default:
      throw InputError(fmt::format("a CRC has 0, 8, 12, 16 or 24 bits, not {}", crc_bits));
  }
}

void attach_crc(std::span<Bit> block_with_room, int crc_bits) {
  const std::size_t size = bits_before_crc(block_with_room.size(), crc_bits);
  write_field(block_with_room.subspan(size), crc_parity(block_with_room.first(size), crc_bits));
}

bool crc_matches(std::span<const Bit> block_with_crc, int crc_bits) {
  const std::size_t size = bits_before_crc(block_with_crc.size(), crc_bits);
  return crc_parity(block_with_crc.first(size), crc_bits) ==
         read_field(block_with_crc.subspan(size));
}

}  // namespace utralab
