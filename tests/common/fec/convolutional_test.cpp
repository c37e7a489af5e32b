#include "common/fec/convolutional.h"

#include <gtest/gtest.h>

#include "common/base/error.h"
#include "tests/common/fec/coding_channel.h"
#include "tests/support/each_instruction_set.h"

namespace utralab {
namespace {

// The free distances are 12 and 18, so any 5 or 8 errors are corrected.
TEST(ViterbiDecoder, CorrectsErrorsAtFullScale) {
  Random random(1);
  ViterbiDecoder decoder;
  for (const auto& [rate, errors] :
       {std::pair(ConvolutionalRate::half, 5), {ConvolutionalRate::third, 8}}) {
    for (const int size : {0, 1, 8, 29, 504}) {
      const std::vector<Bit> block = random_block(random, size);
      std::vector<Bit> coded(convolutional_coded_bits(rate, size));
      convolutional_encode(rate, block, coded);
      for (int i = 0; i < errors; ++i) coded[random.below(16)] ^= 1;
      std::vector<SoftBit> soft(coded.size());
      std::ranges::transform(coded, soft.begin(), full_scale);
      for_each_instruction_set([&, rate = rate] {
        std::vector<Bit> decoded(size);
        decoder.decode(rate, soft, decoded);
        EXPECT_EQ(decoded, block);
      });
    }
  }
}

TEST(ViterbiDecoder, RefusesBadSizes) {
  ViterbiDecoder decoder(10);
  std::vector<Bit> block(11);
  std::vector<Bit> coded(37);
  const std::vector<SoftBit> soft(38);
  EXPECT_THROW(decoder.decode(ConvolutionalRate::half, soft, block), InputError);
  EXPECT_THROW(decoder.decode(ConvolutionalRate::half, soft, std::span(block).first(10)),
               InputError);
  EXPECT_THROW(convolutional_encode(ConvolutionalRate::half, block, coded), InputError);
  EXPECT_THROW(ViterbiDecoder(-1), InputError);
}

}  // namespace
}  // namespace utralab
