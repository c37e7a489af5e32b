#include "common/phy/mac/reordering.h"

#include <gmock/gmock.h>

#include "tests/common/phy/mac/recording_sink.h"

namespace utralab {
namespace {

using testing::ElementsAre;

class Reordering : public testing::Test {
 protected:
  /// Each PDU holds its own TSN as an SDU.
  void arrive(std::initializer_list<int> tsns) {
    for (const int tsn : tsns) {
      const std::array<Byte, 1> sdu = {static_cast<Byte>(tsn)};
      MacEhsBuilder builder(tsn, kMinBlockBits);
      builder.add({1, sdu});
      std::vector<Bit> block(kMinBlockBits);
      builder.write(block);
      entity.receive(block, now, sink);
    }
  }
  void wait(int subframes) {
    for (int n = 0; n < subframes; ++n) entity.tick(++now, sink);
  }
  /// The TSNs delivered since the last call.
  std::vector<int> delivered() {
    std::vector<int> tsns;
    for (const std::vector<Byte>& sdu : sink.sdus) tsns.push_back(sdu[0]);
    sink.sdus.clear();
    return tsns;
  }

  ReorderingEntity entity{{.t1_subframes = 10, .silence_subframes = 30}};
  RecordingSink sink;
  Subframe now;
};

TEST_F(Reordering, StartsAnywhereAndRestoresOrderAcrossTheWrap) {
  arrive({61, 63, 1, 0});
  EXPECT_THAT(delivered(), ElementsAre(61));
  arrive({62});
  EXPECT_THAT(delivered(), ElementsAre(62, 63, 0, 1));
}

TEST_F(Reordering, DiscardsDuplicatesWhetherHeldOrDelivered) {
  arrive({5, 5, 7, 7, 4, 6, 6});
  EXPECT_THAT(delivered(), ElementsAre(5, 6, 7));
  EXPECT_EQ(entity.counts().discarded_pdus, 4);
}

TEST_F(Reordering, T1GivesUpOneGapAndRestartsForTheNext) {
  arrive({0, 2});
  wait(5);
  arrive({3, 5});
  wait(4);
  EXPECT_THAT(delivered(), ElementsAre(0));
  wait(1);
  EXPECT_THAT(delivered(), ElementsAre(2, 3));
  arrive({1});
  wait(9);
  EXPECT_THAT(delivered(), ElementsAre());
  wait(1);
  EXPECT_THAT(delivered(), ElementsAre(5));
  EXPECT_EQ(entity.counts().skipped_pdus, 2);
}

TEST_F(Reordering, T1StopsWhenItsPduIsDelivered) {
  arrive({0, 2});
  wait(8);
  arrive({1, 4});
  wait(9);
  EXPECT_THAT(delivered(), ElementsAre(0, 1, 2));
}

TEST_F(Reordering, TheWindowPushesOutWhatFallsBelowIt) {
  arrive({0, 2, 4, 32});
  EXPECT_THAT(delivered(), ElementsAre(0));
  arrive({34});
  EXPECT_THAT(delivered(), ElementsAre(2));
  arrive({3});
  EXPECT_THAT(delivered(), ElementsAre(3, 4));
  arrive({2});  // The furthest that is still ahead.
  EXPECT_THAT(delivered(), ElementsAre(32, 34));
}

TEST_F(Reordering, ResynchronisesAfterSilenceOrReset) {
  arrive({20});
  wait(30);
  arrive({10});
  EXPECT_THAT(delivered(), ElementsAre(20));
  wait(31);
  arrive({10, 11, 13});
  entity.reset();
  arrive({3});
  EXPECT_THAT(delivered(), ElementsAre(10, 11, 3));
}

TEST_F(Reordering, CountsAMalformedPduAndGoesOn) {
  entity.receive(std::vector<Bit>(kMinBlockBits, 1), now, sink);
  arrive({9});
  EXPECT_THAT(delivered(), ElementsAre(9));
  EXPECT_EQ(entity.counts().malformed_pdus, 1);
}

}  // namespace
}  // namespace utralab
