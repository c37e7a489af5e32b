#include "common/radio/planar.h"

#include <vector>

#include "tests/support/each_instruction_set.h"

namespace utralab {
namespace {

TEST(Planar, ConvertsEverySampleAndNoMore) {
  for_each_instruction_set([] {
    for (const int size : {0, 1, 15, 16, 37, 1024}) {
      std::vector<Complex> pairs(size + 1);
      for (int i = 0; i <= size; ++i)
        pairs[i] = {static_cast<float>(i + 1), static_cast<float>(-i)};
      SignalBuffer planar(1, size + 2);
      to_planar(pairs.data(), planar[0].slice(1, size));
      for (int i = 0; i < size; ++i) ASSERT_EQ(planar[0][i + 1], pairs[i]);
      EXPECT_EQ(planar[0][size + 1], Complex{});

      std::vector<Complex> again(size + 1);
      to_interleaved(planar[0].slice(1, size), again.data());
      pairs.back() = {};
      EXPECT_EQ(again, pairs);
    }
  });
}

}  // namespace
}  // namespace utralab
