// The MAC with two blocks in a subframe.
#include <gtest/gtest.h>

#include <map>

#include "common/base/random.h"
#include "nodeb/mac/hsdsch_mac.h"

namespace utralab {
namespace {

const Allocation kAllCodes{1, 15, 1, {}};

HsdschSetup mimo_setup(int category = 20, const HsdpcchConfig& hsdpcch = {}) {
  LinkConfig config;
  config.hsdsch.mimo = MimoMode::dual_stream;
  config.hsdpcch = hsdpcch;
  config.ue.category = category;
  return HsdschSetup(config);
}

CqiReport report_for_two(int first_cqi, int second_cqi, int pci) {
  return {15 * first_cqi + second_cqi + 31, CqiType::a, pci};
}

class MimoMac : public testing::Test {
 protected:
  Grant schedule(std::int64_t subframe) { return mac_.schedule({subframe}, kAllCodes).value(); }

  LinkStatus status_;
  HsdschMac mac_{mimo_setup(), 15, 0.1F, status_};
};

TEST_F(MimoMac, TheReportChoosesThePrecoderAndTheNumberOfBlocks) {
  mac_.take_report({0}, report_for_two(10, 7, 2));
  const Grant two = schedule(0);
  EXPECT_EQ(two.precoder, 2);
  EXPECT_EQ(two.secondary.value().harq_process, (two.harq_process + 8) % 16);
  EXPECT_NEAR(two.format.block_bits, 27960 + 2000, 2000);
  EXPECT_NEAR(two.block(1).format.block_bits, 17880 + 1700, 1700);

  mac_.take_report({1}, {20, CqiType::b, 1});
  EXPECT_EQ(schedule(1).precoder, 2) << "type B leaves the choice of two blocks as it is";
  const Grant short_queue = mac_.schedule({2}, kAllCodes, 1000).value();
  EXPECT_EQ(short_queue.blocks(), 1);
  EXPECT_EQ(short_queue.precoder, 1);

  mac_.take_report({3}, {25, CqiType::a, 3});
  const Grant one = schedule(3);
  EXPECT_EQ(one.blocks(), 1);
  EXPECT_EQ(one.precoder, 3);
  mac_.take_report({4}, {0, CqiType::a, 0});
  EXPECT_FALSE(mac_.schedule({4}, kAllCodes));
  EXPECT_EQ(status_.ttis, 4);
  EXPECT_EQ(status_.multi_stream_ttis, 2);
}

TEST_F(MimoMac, TheHigherModulationIsThePrimaryBlockAndKeepsItsBeam) {
  mac_.take_report({0}, report_for_two(3, 12, 1));
  const Grant grant = schedule(0);
  EXPECT_EQ(grant.format.modulation, Modulation::qam64);
  EXPECT_EQ(grant.block(1).format.modulation, Modulation::qpsk);
  EXPECT_EQ(grant.precoder, 2);
  mac_.take_feedback({0}, HarqFeedback::ack, HarqFeedback::nack);
  EXPECT_EQ(status_.delivered_bits, grant.format.block_bits);
}

TEST_F(MimoMac, ARetransmissionGoesBesideANewBlockOrAloneAsTheUeAsks) {
  mac_.take_report({0}, report_for_two(8, 7, 0));
  const Grant first = schedule(0);
  mac_.take_feedback({0}, HarqFeedback::nack, HarqFeedback::ack);
  const Grant second = schedule(6);
  EXPECT_EQ(second.harq_process, first.harq_process);
  EXPECT_EQ(second.format.block_bits, first.format.block_bits);
  EXPECT_EQ(second.message().redundancy_version, 1);
  EXPECT_EQ(second.precoder, 3) << "it takes the weaker beam";
  EXPECT_EQ(second.message().secondary.value().redundancy_version, 0);
  EXPECT_EQ(second.new_bits(), second.block(1).format.block_bits);

  mac_.take_feedback({6}, HarqFeedback::nack, HarqFeedback::nack);
  mac_.take_report({12}, {20, CqiType::a, 0});
  for (const int n : {0, 1}) {
    const Grant alone = schedule(12 + n);
    EXPECT_EQ(alone.blocks(), 1);
    EXPECT_EQ(alone.tsn, second.block(n).tsn);
  }
}

TEST(MimoMacUnderChance, EveryGrantCanBeSignalledAndEveryBlockKeepsItsSize) {
  Random random(12);
  for (const int category : {15, 19, 20}) {
    for (const HsdpcchFormat format : {HsdpcchFormat::rel7, HsdpcchFormat::proposal}) {
      const HsdschSetup setup = mimo_setup(category, {.format = format});
      LinkStatus status;
      HsdschMac mac(setup, 15, 0.1F, status);
      const auto feedback = [&] {
        return random.chance(0.7) ? HarqFeedback::ack : static_cast<HarqFeedback>(random.below(3));
      };
      std::map<int, BlockGrant> held;
      int next_tsn = 0;
      for (Subframe now; now.index < 3000; ++now) {
        mac.take_report(now, {random.below(256), CqiType::a, random.below(4)});
        mac.take_feedback(now - 6, feedback(), feedback());
        const int codes = random.chance(0.8) ? 15 : 1 + random.below(15);
        const std::optional<Grant> grant = mac.schedule(now, {16 - codes, codes, 1, {}});
        if (!grant) continue;
        ASSERT_TRUE(can_signal(grant->message(), setup.address(grant->hsscch)));
        ASSERT_GE(grant->format.first_code, 16 - codes);
        int new_blocks = 0;
        for (int n = 0; n < grant->blocks(); ++n) {
          const BlockGrant& block = grant->block(n);
          ASSERT_EQ(block.harq_process, grant->message().block(n).harq_process);
          ASSERT_EQ(block.format.first_code, grant->format.first_code);
          ASSERT_EQ(block.format.codes, grant->format.codes);
          ASSERT_LE(block.format.block_bits, setup.category.max_block_bits);
          if (block.is_new_block) {
            ASSERT_EQ(block.signalled_version, 0);
            ASSERT_LT(floor_mod(block.tsn - next_tsn, 64), grant->blocks());
            held[block.harq_process] = block;
            ++new_blocks;
          }
          ASSERT_EQ(block.tsn, held.at(block.harq_process).tsn);
          ASSERT_EQ(block.format.block_bits, held.at(block.harq_process).format.block_bits);
        }
        next_tsn += new_blocks;
      }
      EXPECT_GT(status.multi_stream_ttis, 1000);
    }
  }
}

TEST(MimoMacUnderRepetition, LeavesTheUeTimeToRepeatItsAnswer) {
  LinkStatus status;
  HsdschMac mac(mimo_setup(20, {.feedback_cycle_subframes = 80, .ack_repetitions = 3}), 15, 0.1F,
                status);
  mac.take_report({0}, report_for_two(5, 5, 0));
  for (Subframe now; now.index < 300; ++now) {
    mac.take_feedback(now - 8, HarqFeedback::ack, HarqFeedback::ack);
    EXPECT_EQ(mac.schedule(now, kAllCodes).has_value(), now.index % 3 == 0 && now.index <= 240);
  }
}

}  // namespace
}  // namespace utralab
