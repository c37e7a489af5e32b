#include <gtest/gtest.h>

#include <set>

#include "common/base/random.h"
#include "nodeb/mac/hsdsch_mac.h"

namespace utralab {
namespace {

const HsdschFormat kSmallFormat{Modulation::qpsk, 1, 1, 376};

TEST(HarqEntity, RunsEightProcessesAndThenWaits) {
  HarqEntity harq{HsdschSetup({})};
  std::set<int> processes;
  for (Subframe now; now.index < 8; ++now)
    processes.insert(harq.transmit(now, kSmallFormat).value().harq_process);
  EXPECT_EQ(processes.size(), 8U);
  EXPECT_FALSE(harq.transmit({8}, kSmallFormat));
  harq.take_feedback({3}, HarqFeedback::ack);
  const Grant grant = harq.transmit({8}, kSmallFormat).value();
  EXPECT_EQ(grant.harq_process, 3);
  EXPECT_EQ(grant.tsn, 8);
  EXPECT_FALSE(grant.new_data_indicator);
}

TEST(HarqEntity, ANackMovesOnAVersionAndSilenceRepeatsIt) {
  HarqEntity harq{HsdschSetup({})};
  const Grant first = harq.transmit({0}, kSmallFormat).value();
  EXPECT_FALSE(harq.retransmit({1}));
  harq.take_feedback({0}, HarqFeedback::dtx);
  const Grant second = harq.retransmit({6}).value();
  EXPECT_EQ(second.message(), first.message());
  EXPECT_FALSE(second.is_new_block);
  EXPECT_TRUE(harq.take_feedback({6}, HarqFeedback::nack).value().first_heard);
  EXPECT_NE(harq.retransmit({12}).value().format.redundancy_version,
            first.format.redundancy_version);
  harq.take_feedback({12}, HarqFeedback::nack);
  EXPECT_TRUE(harq.retransmit({18}));
  harq.take_feedback({18}, HarqFeedback::nack);
  EXPECT_FALSE(harq.retransmit({24})) << "four transmissions are the most";
}

TEST(HarqEntity, GivesABlockUpBeforeTheUeCouldTakeItForANewOne) {
  HarqEntity harq{HsdschSetup({})};
  harq.transmit({0}, kSmallFormat);
  EXPECT_TRUE(harq.retransmit({14}));
  EXPECT_TRUE(harq.retransmit({28}));
  EXPECT_FALSE(harq.retransmit({42}));
}

TEST(HarqEntity, StaysWithinTheReorderingWindow) {
  HarqEntity harq{HsdschSetup({})};
  harq.transmit({0}, kSmallFormat);
  int sent = 1;
  for (Subframe now{1}; now.index < 50 && harq.transmit(now, kSmallFormat); ++now, ++sent) {
    harq.take_feedback(now, HarqFeedback::ack);
  }
  EXPECT_EQ(sent, 32);
}

TEST(LinkAdaptation, FormatsGrowWithTheCqiWithinEachCategory) {
  for (int category = 1; category <= kUeCategories; ++category) {
    LinkConfig config;
    config.ue.category = category;
    const HsdschSetup setup(config);
    LinkAdaptation adaptation(setup, 15, 0.1F);
    EXPECT_FALSE(adaptation.format());
    int last_bits = 0;
    for (int cqi = 1; cqi <= kMaxCqi; ++cqi) {
      adaptation.take_cqi(cqi);
      const HsdschFormat format = adaptation.format().value();
      EXPECT_GE(format.block_bits, last_bits);
      EXPECT_GE(format.block_bits, cqi_entry(setup.category.cqi_table, cqi).block_bits * 9 / 10);
      EXPECT_LE(format.block_bits, setup.category.max_block_bits);
      EXPECT_LE(format.codes, setup.category.max_codes);
      EXPECT_LE(format.modulation, setup.category.max_modulation);
      last_bits = format.block_bits;
    }
  }
}

TEST(LinkAdaptation, TheOuterLoopFindsItsTargetWhenTheCqiIsWrong) {
  LinkAdaptation adaptation(HsdschSetup({}), 15, 0.1F);
  adaptation.take_cqi(22);
  Random random(9);
  int errors = 0;
  for (int block = 0; block < 6000; ++block) {
    const bool fits = adaptation.format().value().block_bits < 3000 + 500 * random.normal();
    adaptation.take_first_transmission(fits);
    errors += block >= 1000 && !fits ? 1 : 0;
  }
  EXPECT_NEAR(errors / 5000.0, 0.1, 0.01);
}

TEST(HsdschMac, SmallPacketsDoNotWindUpTheOuterLoop) {
  LinkStatus status;
  HsdschMac mac(HsdschSetup({}), 15, 0.1F, status);
  mac.take_report({0}, {.cqi = 15});
  const int first_bits = mac.request({0}).value().candidate.bits;
  for (Subframe now; now.index < 600; ++now) {
    mac.take_report(now, {.cqi = 15});
    mac.take_feedback(now - 5, HarqFeedback::ack);
    EXPECT_LT(mac.schedule(now, {1, 15, 1, {}}, 500).value().format.block_bits, first_bits / 2);
  }
  EXPECT_EQ(mac.request({600}).value().candidate.bits, first_bits);
}

TEST(HsdschMac, AFixedFormatKeepsItsPattern) {
  LinkConfig config;
  config.hsdsch.fixed_format = "hset1-qpsk";
  LinkStatus status;
  HsdschMac mac(HsdschSetup(config), 15, 0.1F, status);
  mac.take_report({0}, {.cqi = 0});
  for (Subframe now; now.index < 600; ++now) {
    mac.take_feedback(now - 5, HarqFeedback::ack);
    EXPECT_EQ(mac.schedule(now, {1, 15, 1, {}}).has_value(), now.index % 3 == 0);
  }
  // TS 25.101 A.7.1.1: 534 kbit/s. The last block's ACK is still to come.
  EXPECT_NEAR(static_cast<double>(status.delivered_bits + status.block_bits) / 1200, 534, 0.5);
}

}  // namespace
}  // namespace utralab
