// What must hold for the coding chains in every format, tried on seeded random ones.
#include <gtest/gtest.h>

#include "common/phy/transport/hsscch.h"
#include "tests/common/phy/transport/test_link.h"

namespace utralab {
namespace {

/// Of version 0, with room for all systematic bits. Two in three are TR 25.848's.
HsdschFormat random_format(Random& random) {
  for (;;) {
    HsdschFormat format{.modulation = static_cast<Modulation>(random.below(4)),
                        .codes = 1 + random.below(kMaxHspdschCodes)};
    if (random.below(3) > 0) {
      format.redundancy = static_cast<Redundancy>(1 + random.below(3));
      format.spreading_factor = 32;
      format.slots = 1 + random.below(5);
      format.streams = 1 << random.below(3);
      format.separate_mapping = random.chance(0.5);
    }
    format.block_bits = 1 + random.below(format.channel_bits());
    if (HsdschCapacity().holds(format) && is_codable(format, kUnlimitedSoftBufferBits) &&
        CodeBlocks(format.block_bits).stream_bits() <= format.channel_bits()) {
      return format;
    }
  }
}

int random_soft_buffer_bits(Random& random, const HsdschFormat& format) {
  if (format.redundancy != Redundancy::standard) return kUnlimitedSoftBufferBits;
  const int stream_bits = CodeBlocks(format.block_bits).stream_bits();
  return stream_bits + 2 + random.below(2 * stream_bits - 1);
}

TEST(ChainProperties, AnyHsdschBlockComesBackFromAnyVersionAndTheFirst) {
  test_link::HarqLink link;
  for (int trial = 0; trial < 200; ++trial) {
    const HsdschFormat first = random_format(link.random);
    const int n_ir = random_soft_buffer_bits(link.random, first);
    HsdschFormat other = first;
    other.redundancy_version = link.random.below(redundancy_versions(first.redundancy));
    link.start_block(first.block_bits);
    link.transmit(other, n_ir, 40);
    ASSERT_TRUE(link.transmit(first, n_ir, 40)) << trial;
  }
}

// Scrambling and the constellation's rearrangement add a constant, which an odd number of words
// keeps.
TEST(ChainProperties, TheHsdschChainIsAffine) {
  Random random(2);
  HsdschEncoder encoder;
  for (int trial = 0; trial < 100; ++trial) {
    HsdschFormat format = random_format(random);
    format.redundancy_version = random.below(redundancy_versions(format.redundancy));
    const int n_ir = random_soft_buffer_bits(random, format);
    std::vector<Bit> block_sum(format.block_bits);
    std::vector<Bit> word_sum(format.channel_bits());
    std::vector<Bit> word(word_sum.size());
    for (int term = 0; term < 3; ++term) {
      const std::vector<Bit> block = test_link::random_bits(random, format.block_bits);
      encoder.encode(format, n_ir, block, word);
      std::ranges::transform(block_sum, block, block_sum.begin(), std::bit_xor<Bit>());
      std::ranges::transform(word_sum, word, word_sum.begin(), std::bit_xor<Bit>());
    }
    encoder.encode(format, n_ir, block_sum, word);
    ASSERT_TRUE(word == word_sum) << trial;
  }
}

TEST(ChainProperties, TheHsdschInterleaverIsAPermutationThatItsInverseUndoes) {
  Random random(3);
  const HsdschInterleaver interleaver;
  for (int trial = 0; trial < 100; ++trial) {
    HsdschFormat format = random_format(random);
    format.redundancy_version = random.below(redundancy_versions(format.redundancy));
    const HsdschLayout layout(format, random_soft_buffer_bits(random, format));
    const std::vector<Bit> selected = test_link::random_bits(random, format.channel_bits());
    std::vector<Bit> sent(selected.size(), 2);
    interleaver.interleave(layout, selected, sent);
    ASSERT_EQ(std::ranges::count_if(sent, [](Bit bit) { return bit > 1; }), 0) << trial;
    std::vector<SoftBit> restored(selected.size());
    interleaver.deinterleave(layout, test_link::without_noise(sent), restored);
    ASSERT_TRUE(restored == test_link::without_noise(selected)) << trial;
  }
}

TEST(ChainProperties, AnyLegalHsscchFieldsComeBack) {
  Random random(4);
  HsscchDecoder decoder;
  int messages = 0;
  for (int trial = 0; trial < 2000; ++trial) {
    const HsscchAddress address{static_cast<std::uint16_t>(random.next()), random.chance(0.5),
                                1 + random.below(4), random.chance(0.5)};
    const std::uint32_t part1 = random.below(address.mimo ? 1 << 12 : 1 << 8);
    const int part2_bits = !address.mimo ? 13 : (blocks_in_mimo_part1(part1) == 1 ? 12 : 20);
    const std::uint32_t part2 = random.below(1 << part2_bits);
    const std::optional<HsscchMessage> message = hsscch_message_of({part1, part2}, address);
    if (!message) continue;
    ++messages;
    std::array<Bit, kHsscchBits> word{};
    encode_hsscch(*message, address, word);
    const std::vector<SoftBit> soft = test_link::without_noise(word);
    ASSERT_TRUE(decoder.decode(std::span<const SoftBit, kHsscchBits>(soft), address) == message)
        << trial;
  }
  EXPECT_GT(messages, 1000);
}

}  // namespace
}  // namespace utralab
