#include "common/fec/bch_code.h"

#include <gtest/gtest.h>
#include <itpp/comm/bch.h>

#include <array>

#include "common/base/random.h"

namespace utralab {
namespace {

using BchCodeWord = std::array<Bit, bch_code::kCodedBits>;

BchCodeWord random_code_word(Random& random) {
  BchCodeWord word{};
  for (Bit& bit : word) bit = random.next() & 1;
  bch_code::attach_parity(word);
  return word;
}

BchCodeWord with_errors(Random& random, const BchCodeWord& sent, int errors) {
  BchCodeWord word = sent;
  while (errors > 0) {
    const int place = random.below(bch_code::kCodedBits);
    if (word[place] != sent[place]) continue;
    word[place] ^= 1;
    --errors;
  }
  return word;
}

TEST(BchCode, IsItppsCodeShortened) {
  constexpr int kShortenedBits = 17;
  itpp::BCH code(127, 9, true);
  ASSERT_EQ(code.get_k(), 71);
  Random random(1);
  for (int trial = 0; trial < 100; ++trial) {
    const BchCodeWord word = random_code_word(random);
    itpp::bvec expected(127);
    expected.zeros();
    for (int n = 0; n < bch_code::kCodedBits; ++n) expected[kShortenedBits + n] = word[n];
    ASSERT_TRUE(code.encode(expected.left(71)) == expected);
  }
}

TEST(BchCode, CorrectsUpToNineErrors) {
  Random random(2);
  for (int trial = 0; trial < 40000; ++trial) {
    const BchCodeWord sent = random_code_word(random);
    BchCodeWord word = with_errors(random, sent, trial % 2 == 0 ? 9 : trial / 2 % 9);
    ASSERT_TRUE(bch_code::correct(word));
    ASSERT_EQ(word, sent);
  }
}

TEST(BchCode, CorrectsEveryBurstOfUpToNine) {
  Random random(3);
  const BchCodeWord sent = random_code_word(random);
  for (int first = 0; first < bch_code::kCodedBits; ++first) {
    for (int pattern = 1; pattern < 1 << 9; pattern += 2) {
      BchCodeWord word = sent;
      for (int n = 0; n < 9; ++n) word[(first + n) % bch_code::kCodedBits] ^= pattern >> n & 1;
      ASSERT_TRUE(bch_code::correct(word));
      ASSERT_EQ(word, sent);
    }
  }
}

// The spheres round the code words fill 7e-5 of the space.
TEST(BchCode, NearlyAlwaysRefusesMoreAndLeavesTheWordAlone) {
  Random random(4);
  int accepted = 0;
  for (int trial = 0; trial < 10000; ++trial) {
    const BchCodeWord received = with_errors(random, random_code_word(random), 10 + trial % 30);
    BchCodeWord word = received;
    BchCodeWord expected = received;
    if (bch_code::correct(word)) {
      ++accepted;
      expected = word;
      bch_code::attach_parity(expected);
    }
    ASSERT_EQ(word, expected);
  }
  EXPECT_LE(accepted, 5);
}

}  // namespace
}  // namespace utralab
