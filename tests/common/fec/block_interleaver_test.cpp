#include "common/fec/block_interleaver.h"

#include <gmock/gmock.h>

#include <vector>

#include "tests/support/reference_data.h"

namespace utralab {
namespace {

TEST(BlockInterleaver, FirstReadsTheColumnsOfTable4) {
  using testing::ElementsAre;
  EXPECT_THAT((first_interleaver<3, 1>()), ElementsAre(0, 1, 2));
  EXPECT_THAT((first_interleaver<6, 2>()), ElementsAre(0, 2, 4, 1, 3, 5));
  EXPECT_THAT((first_interleaver<8, 4>()), ElementsAre(0, 4, 2, 6, 1, 5, 3, 7));
  EXPECT_THAT((first_interleaver<8, 8>()), ElementsAre(0, 4, 2, 6, 1, 5, 3, 7));
}

TEST(BlockInterleaver, SecondReadsTheColumnsOfTable7AndPrunesPadding) {
  REQUIRE_REFERENCE_DATA();
  std::vector<int> expected;
  for (const TableRow& row : reference_table("second_interleaver_columns")) {
    const int column = row.integer("p2");
    expected.push_back(column);
    if (column < 12) expected.push_back(30 + column);
  }
  EXPECT_THAT(second_interleaver<42>(), testing::ElementsAreArray(expected));
}

}  // namespace
}  // namespace utralab
