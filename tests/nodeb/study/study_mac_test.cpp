#include "nodeb/study/study_mac.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <vector>

#include "common/phy/study/quality_reporter.h"

namespace utralab {
namespace {

using testing::ElementsAre;

struct StudyMacBench {
  explicit StudyMacBench(const StudyConfig& config, float quality_db = 30) : setup(config) {
    mac.reports().take_quality({0}, {0}, quality_db);
  }

  std::optional<StudyGrant> send(int slot, const StudyOffer& offer = {}) {
    const std::optional<StudyGrant> grant = mac.propose({slot}, offer);
    if (grant) mac.commit(*grant);
    return grant;
  }

  StudySetup setup;
  StudyMac mac{setup, 1};
};

TEST(StudyMac, StopsAndWaitsOnEachOfItsChannels) {
  StudyMacBench bench({.tti_slots = 3, .harq_processes = 4});
  for (int n = 0; n < 4; ++n) {
    EXPECT_EQ(bench.send(3 * n)->process, n);
    EXPECT_FALSE(bench.send(3 * n + 1));
  }
  EXPECT_FALSE(bench.send(12));
  EXPECT_EQ(bench.mac.oldest_unanswered(), Slot{2});
  EXPECT_FALSE(bench.mac.take_answer({4}, HarqFeedback::ack));
  EXPECT_TRUE(bench.mac.take_answer({5}, HarqFeedback::ack)->acknowledged);
  const StudyGrant next = *bench.send(15);
  EXPECT_EQ(next.process, 1);
  EXPECT_EQ(next.sequence, 2);
}

TEST(StudyMac, ATiedRetransmissionWaitsForItsOwnTti) {
  for (const bool tied : {false, true}) {
    StudyMacBench bench({.tti_slots = 1, .harq_processes = 4, .harq_tied_to_frame = tied});
    bench.send(1);
    bench.mac.take_answer({1}, HarqFeedback::nack);
    int slot = 6;
    while (bench.send(slot)->transmission == 0) ++slot;
    EXPECT_EQ(slot, tied ? 9 : 6);
  }
}

TEST(StudyMac, CyclesTheVersionsRepeatsAMissedOneAndGivesUp) {
  StudyMacBench bench({.tti_slots = 1, .harq = HarqScheme::full_ir, .max_transmissions = 5});
  std::vector<int> versions;
  for (int slot = 0; slot < 5; ++slot) {
    versions.push_back(bench.send(slot)->version);
    const auto outcome =
        bench.mac.take_answer({slot}, slot == 0 ? HarqFeedback::dtx : HarqFeedback::nack);
    EXPECT_EQ(outcome->first_heard, slot == 1);
    EXPECT_EQ(outcome->dropped, slot == 4);
  }
  EXPECT_THAT(versions, ElementsAre(0, 0, 1, 2, 0));
  EXPECT_EQ(bench.send(5)->transmission, 0);
}

TEST(StudyMac, TakesTheFastestMcsThatTheQualityAllows) {
  std::vector<int> chosen;
  for (const float quality_db : {-9.0F, 2.5F, 5.5F, 7.5F, 9.5F, 13.0F, 20.0F}) {
    chosen.push_back(StudyMacBench({}, quality_db).send(0)->mcs);
  }
  EXPECT_THAT(chosen, ElementsAre(1, 2, 3, 5, 4, 6, 7));
  EXPECT_EQ(StudyMacBench({.mcs_mask = 0b01101100}, 20).send(0)->mcs, 6);
  EXPECT_EQ(StudyMacBench({}, 20).send(0, {.code_power_db = -17.5F})->mcs, 2);
}

TEST(StudyMac, FitsTheBlockToAShortQueueAndToTheCodesOnOffer) {
  const StudyGrant small = *StudyMacBench({}).send(0, {.queued_bits = 500});
  EXPECT_EQ(small.mcs, 1);
  EXPECT_EQ(small.codes, 3);
  EXPECT_EQ(small.payload_bits, 500);
  EXPECT_FALSE(StudyMacBench({}).send(0, {.queued_bits = 0}));

  StudyMacBench bench({});
  bench.send(0);
  bench.mac.take_answer({4}, HarqFeedback::nack);
  EXPECT_EQ(bench.send(5, {.codes = 10})->block_bits, 18000);
  EXPECT_EQ(bench.send(10)->transmission, 1);
}

TEST(StudyMac, TheVariableTtiKeepsTheBlockSize) {
  const StudyGrant slow = *StudyMacBench({.tti_slots = 0}, -9).send(1);
  const StudyGrant fast = *StudyMacBench({.tti_slots = 0}, 30).send(1);
  EXPECT_EQ(slow.block_bits, fast.block_bits);
  EXPECT_EQ(slow.slots, 18);
  EXPECT_EQ(fast.slots, 2);
}

TEST(StudyMac, TheOuterLoopHoldsItsTargetWhereTheReportsAreTooHigh) {
  StudyMacBench bench({.tti_slots = 1});
  Random random(1);
  int errors = 0;
  constexpr int kBlocks = 5000;
  for (int n = 0; n < kBlocks; ++n) {
    const auto quality_db = static_cast<float>(random.uniform(2, 16));
    bench.mac.reports().take_quality({2 * n}, {2 * n}, quality_db + 3);
    const bool fails = bench.setup.thresholds_db()[bench.send(2 * n)->mcs] > quality_db;
    bench.mac.take_answer({2 * n}, fails ? HarqFeedback::nack : HarqFeedback::ack);
    if (!fails) continue;
    ++errors;
    bench.send(2 * n + 1);
    bench.mac.take_answer({2 * n + 1}, HarqFeedback::ack);
  }
  EXPECT_NEAR(errors, 0.1 * kBlocks, 0.01 * kBlocks);
}

TEST(StudyMac, LosesTheStatedShareOfAcks) {
  StudyMacBench bench({.tti_slots = 1, .ack_error_rate = 0.04});
  int lost = 0;
  for (int slot = 0; slot < 10000; ++slot) {
    bench.send(slot);
    lost += bench.mac.take_answer({slot}, HarqFeedback::ack)->acknowledged ? 0 : 1;
  }
  EXPECT_NEAR(lost, 400, 60);
}

TEST(QualityTracker, DelaysAndLosesReports) {
  const StudySetup late({.report_delay_slots = kLongestReportDelaySlots});
  QualityTracker tracker(late, 1, 0);
  for (int n = 0; n < 31; ++n) {
    tracker.take_report({3 * n}, {3 * n}, n);
    EXPECT_EQ(tracker.quality_db({3 * n}),
              n < 20 ? std::nullopt : std::optional(quality_db_of_cqi(n - 20)));
  }
  const StudySetup lossy({.report_error_rate = 0.25});
  QualityTracker loser(lossy, 1, 0);
  int stale = 0;
  for (int n = 0; n < 4000; ++n) {
    loser.take_report({n}, {n}, n % 31);
    stale += loser.quality_db({n}) != quality_db_of_cqi(n % 31) ? 1 : 0;
  }
  EXPECT_NEAR(stale, 1000, 90);
}

TEST(QualityTracker, AddsTheCommandsSinceTheMeasurementAsEquation4Does) {
  const StudySetup setup({.tpc_weight = 0.9375F});
  QualityTracker tracker(setup, 1, 0);
  for (int slot = 0; slot <= 106; ++slot) tracker.take_power_command({slot}, slot > 100);
  tracker.take_quality({102}, {106}, 10);
  EXPECT_EQ(tracker.quality_db({106}), 10 - 0.9375F * 4);
  tracker.take_power_command({109}, false);
  EXPECT_EQ(tracker.quality_db({109}), 10 - 0.9375F * 3);
}

}  // namespace
}  // namespace utralab
