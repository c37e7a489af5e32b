#include "common/fec/soft_sums.h"

#include <gtest/gtest.h>

#include "tests/common/fec/coding_channel.h"
#include "tests/support/each_instruction_set.h"

namespace utralab {
namespace {

TEST(SoftSums, MatchPlainSaturatingSums) {
  Random random(1);
  const auto any_value = [&] { return static_cast<SoftBit>(random.next()); };
  for (int size = 1; size < 100; ++size) {
    for (const int stride : {1, 2, 3}) {
      std::vector<SoftBit> received((size - 1) * stride + 1);
      std::vector<SoftBit> before(size + 1);
      std::ranges::generate(received, any_value);
      std::ranges::generate(before, any_value);
      std::vector<SoftBit> expected = before;
      for (int n = 0; n < size; ++n) {
        expected[n] =
            static_cast<SoftBit>(std::clamp(before[n] + received[n * stride], -32767, 32767));
      }
      for_each_instruction_set([&] {
        std::vector<SoftBit> sums = before;
        add_soft_bits(received.data(), stride, std::span(sums).first(size));
        EXPECT_EQ(sums, expected) << size << " values, stride " << stride;
      });
    }
  }
}

}  // namespace
}  // namespace utralab
