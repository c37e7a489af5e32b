#include "common/fec/packed_bits.h"

#include <gtest/gtest.h>

#include "tests/common/fec/coding_channel.h"
#include "tests/support/each_instruction_set.h"

namespace utralab {
namespace {

TEST(PackedBits, PackAndUnpackAnyPlaceAtEverySize) {
  Random random(1);
  for (int size = 0; size < 200; ++size) {
    const int place = random.below(8);
    std::vector<std::uint8_t> values(size);
    // Each has one more byte, which must stay as it is.
    std::vector<Bit> bits(size + 1, 77);
    std::vector<std::uint8_t> bytes((size + 7) / 8);
    for (int n = 0; n < size; ++n) {
      values[n] = static_cast<std::uint8_t>(random.next());
      bits[n] = values[n] >> place & 1;
      bytes[n / 8] |= static_cast<std::uint8_t>(bits[n] << n % 8);
    }
    bytes.push_back(77);
    for_each_instruction_set([&] {
      std::vector<std::uint8_t> packed(bytes.size(), 77);
      pack_bits(values, packed.data(), place);
      EXPECT_EQ(packed, bytes) << size;
      std::vector<Bit> unpacked(bits.size(), 77);
      unpack_bits(bytes.data(), std::span(unpacked).first(size));
      EXPECT_EQ(unpacked, bits) << size;
    });
  }
}

}  // namespace
}  // namespace utralab
