// What must hold for every size and block, tried on seeded random ones.
#include <gtest/gtest.h>

#include <algorithm>
#include <functional>

#include "common/fec/block_interleaver.h"
#include "common/fec/convolutional.h"
#include "common/fec/crc.h"
#include "common/fec/rate_matching.h"
#include "common/fec/turbo_encoder.h"
#include "common/fec/turbo_interleaver.h"
#include "tests/common/fec/coding_channel.h"

namespace utralab {
namespace {

std::vector<Bit> bitwise_sum(std::vector<Bit> a, const std::vector<Bit>& b) {
  std::ranges::transform(a, b, a.begin(), std::bit_xor<Bit>());
  return a;
}

bool adds_linearly(Random& random, int block_bits, const auto& encoded) {
  const std::vector<Bit> a = random_block(random, block_bits);
  const std::vector<Bit> b = random_block(random, block_bits);
  return encoded(bitwise_sum(a, b)) == bitwise_sum(encoded(a), encoded(b));
}

bool takes_each_once(auto order) {
  std::ranges::sort(order);
  for (std::size_t n = 0; n < order.size(); ++n) {
    if (static_cast<std::size_t>(order[n]) != n) return false;
  }
  return true;
}

std::vector<Bit> convolutional_word(ConvolutionalRate rate, const std::vector<Bit>& block) {
  std::vector<Bit> word(convolutional_coded_bits(rate, static_cast<int>(block.size())));
  convolutional_encode(rate, block, word);
  return word;
}

TEST(CodeProperties, TheCrcAndBothEncodersAreLinear) {
  Random random(1);
  TurboEncoder turbo;
  const auto turbo_word = [&](const std::vector<Bit>& block) {
    const std::size_t size = block.size() + kTurboTailBitsPerStream;
    std::vector<Bit> word(5 * size);
    const auto stream = [&](int n) { return std::span(word).subspan(n * size, size); };
    turbo.encode(block, {stream(0), stream(1), stream(2)}, {stream(3), stream(4)});
    return word;
  };
  for (int trial = 0; trial < 100; ++trial) {
    const int bits = kMinTurboBlockBits + random.below(kMaxTurboBlockBits - kMinTurboBlockBits + 1);
    ASSERT_TRUE(adds_linearly(random, bits, turbo_word)) << bits;
    for (const int crc_bits : {8, 12, 16, 24}) {
      ASSERT_TRUE(adds_linearly(random, bits, [&](std::vector<Bit> block) {
        attach_crc(block, crc_bits);
        return block;
      })) << bits;
    }
    for (const ConvolutionalRate rate : {ConvolutionalRate::half, ConvolutionalRate::third}) {
      ASSERT_TRUE(
          adds_linearly(random, 1 + bits % kMaxConvolutionalBlockBits,
                        [&](const auto& block) { return convolutional_word(rate, block); }));
    }
  }
}

// The parity is attached in reverse, so the guarantee holds for bursts that do not reach into it.
TEST(CodeProperties, ACrcDetectsEveryBurstOfItsLengthAndEveryOddCountOfErrors) {
  Random random(2);
  for (const int crc_bits : {8, 12, 16, 24}) {
    for (int trial = 0; trial < 2000; ++trial) {
      const int data_bits = crc_bits + random.below(600);
      std::vector<Bit> block = random_block(random, data_bits + crc_bits);
      attach_crc(block, crc_bits);

      std::vector<Bit> burst = block;
      const int first = random.below(data_bits - crc_bits + 1);
      burst[first] ^= 1;
      for (int n = 1; n < crc_bits; ++n) burst[first + n] ^= static_cast<Bit>(random.below(2));
      ASSERT_FALSE(crc_matches(burst, crc_bits)) << crc_bits << ", trial " << trial;

      for (int flips = 1 + 2 * random.below(20); flips > 0; --flips) {
        block[random.below(data_bits + crc_bits)] ^= 1;
      }
      ASSERT_FALSE(crc_matches(block, crc_bits)) << crc_bits << ", trial " << trial;
    }
  }
}

TEST(CodeProperties, ViterbiCorrectsAnyErrorsUnderHalfTheFreeDistance) {
  Random random(3);
  ViterbiDecoder viterbi;
  for (int trial = 0; trial < 400; ++trial) {
    const bool is_half = trial % 2 == 0;
    const ConvolutionalRate rate = is_half ? ConvolutionalRate::half : ConvolutionalRate::third;
    const int free_distance = is_half ? 12 : 18;
    const std::vector<Bit> block =
        random_block(random, 1 + random.below(kMaxConvolutionalBlockBits));
    std::vector<SoftBit> soft;
    for (const Bit bit : convolutional_word(rate, block)) soft.push_back(bit != 0 ? -40 : 40);
    // Errors that lie close together are the hard case.
    const int reach = std::min<int>(30, static_cast<int>(soft.size()));
    const int first = random.below(static_cast<int>(soft.size()) - reach + 1);
    for (int error = 1; error < free_distance / 2; ++error) soft[first + random.below(reach)] *= -1;
    std::vector<Bit> decoded(block.size());
    viterbi.decode(rate, soft, decoded);
    ASSERT_EQ(decoded, block) << trial;
  }
}

TEST(CodeProperties, InterleaversArePermutations) {
  Random random(4);
  for (int trial = 0; trial < 300; ++trial) {
    std::vector<std::uint16_t> order(kMinTurboBlockBits +
                                     random.below(kMaxTurboBlockBits - kMinTurboBlockBits + 1));
    turbo_interleaver(order);
    ASSERT_TRUE(takes_each_once(order)) << order.size();
  }
  EXPECT_TRUE(takes_each_once(first_interleaver<540, 2>()));
  EXPECT_TRUE(takes_each_once(first_interleaver<360, 4>()));
  EXPECT_TRUE(takes_each_once(first_interleaver<64, 8>()));
  EXPECT_TRUE(takes_each_once(second_interleaver<29>()));
  EXPECT_TRUE(takes_each_once(second_interleaver<451>()));
  EXPECT_TRUE(takes_each_once(second_interleaver<960>()));
}

TEST(CodeProperties, RateMatchingSendsEachBitEquallyOftenAndGathersEveryCopy) {
  Random random(5);
  for (int trial = 0; trial < 300; ++trial) {
    const int in = 1 + random.below(3000);
    const int out = random.below(4 * in);
    const int a = 1 + random.below(2);
    const RateMatcher matcher(in, out, a, 1 + random.below(a * in));
    const std::vector<Bit> block = random_block(random, in);
    std::vector<Bit> sent(out);
    matcher.select(block, sent);
    std::vector<SoftBit> received(out);
    for (int n = 0; n < out; ++n) received[n] = sent[n] != 0 ? -1 : 1;
    std::vector<SoftBit> sums(in);
    matcher.accumulate(received, sums);

    int all_copies = 0;
    for (int n = 0; n < in; ++n) {
      const int copies = block[n] != 0 ? -sums[n] : sums[n];
      ASSERT_TRUE(copies == out / in || copies == (out + in - 1) / in) << in << " to " << out;
      all_copies += copies;
    }
    ASSERT_EQ(all_copies, out);
  }
}

}  // namespace
}  // namespace utralab
