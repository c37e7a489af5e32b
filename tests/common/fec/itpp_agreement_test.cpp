// The codes against those of IT++. All use of its headers is here, since they compile slowly.
#include <gtest/gtest.h>
#include <itpp/base/converters.h>
#include <itpp/comm/convcode.h>
#include <itpp/comm/crc.h>
#include <itpp/comm/turbo.h>

#include "common/fec/convolutional.h"
#include "common/fec/crc.h"
#include "common/fec/turbo_encoder.h"
#include "common/fec/turbo_interleaver.h"
#include "tests/common/fec/coding_channel.h"
#include "tests/support/each_instruction_set.h"

namespace utralab {
namespace {

itpp::bvec to_itpp(std::span<const Bit> bits) {
  itpp::bvec result(static_cast<int>(bits.size()));
  for (int i = 0; i < result.size(); ++i) result[i] = bits[i];
  return result;
}

itpp::Convolutional_Code itpp_convolutional_code(ConvolutionalRate rate) {
  itpp::Convolutional_Code code;
  code.set_generator_polynomials(rate == ConvolutionalRate::half ? "0561 0753" : "0557 0663 0711",
                                 9);
  return code;
}

TEST(ItppAgreement, Crc) {
  Random random(1);
  for (const int crc_bits : {8, 12, 16, 24}) {
    const itpp::CRC_Code code("WCDMA-" + std::to_string(crc_bits));
    for (const int size : {1, 7, 31, 32, 33, 64, 246, 1001, 42192}) {
      std::vector<Bit> block = random_block(random, size + crc_bits);
      const itpp::bvec expected = code.encode(to_itpp(std::span(block).first(size)));
      attach_crc(block, crc_bits);
      ASSERT_TRUE(to_itpp(block) == expected) << size << " bits, CRC " << crc_bits;
    }
  }
}

TEST(ItppAgreement, ConvolutionalEncoder) {
  Random random(2);
  for (const auto rate : {ConvolutionalRate::half, ConvolutionalRate::third}) {
    for (const int size : {1, 8, 29, 262, 504}) {
      const std::vector<Bit> block = random_block(random, size);
      std::vector<Bit> coded(convolutional_coded_bits(rate, size));
      convolutional_encode(rate, block, coded);
      ASSERT_TRUE(to_itpp(coded) == itpp_convolutional_code(rate).encode_tail(to_itpp(block)))
          << size;
    }
  }
}

// Paths may tie, so this compares how likely they are. The noise makes many of them wrong.
TEST(ItppAgreement, ViterbiDecoderFindsAsLikelyAPath) {
  Random random(3);
  ViterbiDecoder decoder;
  for (const auto rate : {ConvolutionalRate::half, ConvolutionalRate::third}) {
    itpp::Convolutional_Code code = itpp_convolutional_code(rate);
    for (int trial = 0; trial < 60; ++trial) {
      std::vector<Bit> block = random_block(random, 8 + random.below(497));
      std::vector<Bit> coded(convolutional_coded_bits(rate, static_cast<int>(block.size())));
      convolutional_encode(rate, block, coded);
      const std::vector<SoftBit> soft =
          send_through_noise(coded, -4, random, trial % 2 == 0 ? 1 : 100);
      itpp::vec clamped(static_cast<int>(soft.size()));
      for (int i = 0; i < clamped.size(); ++i) clamped[i] = std::clamp<int>(soft[i], -511, 511);
      const auto cost = [&](const itpp::bvec& path) {
        return itpp::dot(itpp::to_vec(code.encode_tail(path)), clamped);
      };
      const double least_cost = cost(code.decode_tail(clamped));
      for_each_instruction_set([&] {
        decoder.decode(rate, soft, block);
        EXPECT_EQ(cost(to_itpp(block)), least_cost) << "trial " << trial;
      });
    }
  }
}

TEST(ItppAgreement, TurboInterleaverOfEverySize) {
  for (int size = kMinTurboBlockBits; size <= kMaxTurboBlockBits; ++size) {
    std::vector<std::uint16_t> source_index(size);
    turbo_interleaver(source_index);
    const itpp::ivec expected = itpp::wcdma_turbo_interleaver_sequence(size);
    ASSERT_TRUE(std::ranges::equal(source_index, std::span(expected._data(), expected.size())))
        << size;
  }
}

TEST(ItppAgreement, TurboEncoder) {
  Random random(4);
  TurboEncoder encoder;
  for (const int size : {40, 41, 47, 159, 160, 500, 2281, 3200, 5114, 5114, 40}) {
    const std::vector<Bit> block = random_block(random, size);
    itpp::Turbo_Codec codec;
    codec.set_parameters("013 015", "013 015", 4, itpp::wcdma_turbo_interleaver_sequence(size));
    itpp::bvec expected;
    codec.encode(to_itpp(block), expected);

    std::vector<Bit> coded(3 * size + 12);
    encoder.encode(block, thirds_of(coded));
    ASSERT_EQ(expected.size(), std::ssize(coded));
    for (int i = 0; i < expected.size(); ++i) {
      ASSERT_EQ(thirds_of(coded).serial(i), expected[i].value()) << "bit " << i << ", K = " << size;
    }
  }
}

TEST(ItppAgreement, TurboEncoderWithExtraParity) {
  Random random(5);
  TurboEncoder encoder;
  for (const int size : {40, 47, 824, 5114}) {
    const std::vector<Bit> block = random_block(random, size);
    itpp::Turbo_Codec codec;
    codec.set_parameters("013 015 017", "013 015 017", 4,
                         itpp::wcdma_turbo_interleaver_sequence(size));
    itpp::bvec expected;
    codec.encode(to_itpp(block), expected);

    std::vector<Bit> usual(3 * size + 12);
    std::array<std::vector<Bit>, 2> extra = {std::vector<Bit>(size + 4, 1),
                                             std::vector<Bit>(size + 4, 1)};
    encoder.encode(block, thirds_of(usual), {extra[0], extra[1]});
    // IT++ sends five bits a step, and then three for each step of each tail.
    for (int n = 0; n < 2; ++n) {
      for (int i = 0; i < size + 3; ++i) {
        const int place = i < size ? 5 * i + 2 + 2 * n : 5 * size + 9 * n + 3 * (i - size) + 2;
        ASSERT_EQ(extra[n][i], expected[place].value()) << "step " << i << ", K = " << size;
      }
      EXPECT_EQ(extra[n].back(), 0);
    }
  }
}

}  // namespace
}  // namespace utralab
