#include "common/fec/crc.h"

#include <gtest/gtest.h>

#include "common/base/error.h"
#include "tests/common/fec/coding_channel.h"

namespace utralab {
namespace {

TEST(Crc, DetectsEverySingleError) {
  Random random(1);
  for (const int crc_bits : {8, 12, 16, 24}) {
    std::vector<Bit> block = random_block(random, 101);
    attach_crc(block, crc_bits);
    EXPECT_TRUE(crc_matches(block, crc_bits));
    for (Bit& bit : block) {
      bit ^= 1;
      EXPECT_FALSE(crc_matches(block, crc_bits));
      bit ^= 1;
    }
  }
}

TEST(Crc, OfAnEmptyBlockIsZero) { EXPECT_EQ(crc_parity({}, 16), 0U); }

TEST(Crc, RefusesBadSizes) {
  std::vector<Bit> block(20);
  EXPECT_THROW(crc_parity(block, 7), InputError);
  EXPECT_THROW(attach_crc(block, 24), InputError);
  EXPECT_THROW(crc_matches(block, -8), InputError);
}

}  // namespace
}  // namespace utralab
