#include <gmock/gmock.h>

#include "tests/support/refusal.h"
#include "tests/tools/latency/scripted_link.h"
#include "tools/latency/lead_sweep.h"

namespace utralab {
namespace {

constexpr double kSlotUs = 2000.0 / 3;
// From the end of uplink slot j - 3's pilots, to the start of uplink slot j + 3.
constexpr double kPowerLoopUs = 5.5 * kSlotUs;

struct ScriptedLoops : testing::Test {
  LoopFigures power_loop_until(std::int64_t slot) {
    nodeb.run_until(slot);
    ue.run_until(slot);
    return measure_latency(join_traces(ue.finish(), nodeb.finish())).loop(Loop::power);
  }

  ScriptedEnd nodeb{Role::nodeb, 0, 0.25};
  // Its clock passes 2^32 ticks of a stamp 0.1 s into the run.
  ScriptedEnd ue{Role::ue, 503, 429.4};
};

TEST_F(ScriptedLoops, TheSplitIsThatOfTheScript) {
  ue.start_link();
  const LoopFigures loop = power_loop_until(1000);
  EXPECT_GT(loop.count, 800);
  EXPECT_EQ(loop.missed(), 0);
  EXPECT_NEAR(loop.total_us.quantile(0), kPowerLoopUs, 0.01);
  EXPECT_NEAR(loop.total_us.max(), kPowerLoopUs, 0.01);

  // The TPC field, and the five blocks for which results wait, less the work done meanwhile.
  constexpr double kAirUs = kSlotUs / 20 + kSlotUs - 2 * 30;
  constexpr double kQueueingUs = 2 * (10 + 10 + 5);
  constexpr double kComputingUs = 2 * (20 + 20 + 10);
  const std::array expected{kAirUs, kPowerLoopUs - kAirUs - kQueueingUs - kComputingUs, kQueueingUs,
                            kComputingUs};
  for (std::size_t part = 0; part < expected.size(); ++part) {
    EXPECT_NEAR(loop.parts_us[part].quantile(0), expected[part], 1) << kPartNames[part];
    EXPECT_NEAR(loop.parts_us[part].max(), expected[part], 1) << kPartNames[part];
  }
}

TEST_F(ScriptedLoops, AnOutageMissesTheCommandsInItAndNoOthers) {
  ue.start_link();
  nodeb.trace.add({1, TraceStage::underflow, 500 * kSlotSamples - 100, 0});
  nodeb.trace.add({1, TraceStage::late_packet, 502 * kSlotSamples, 0});
  const LoopFigures loop = power_loop_until(1000);
  EXPECT_EQ(loop.late_blocks, 3);
  EXPECT_EQ(loop.missed(), 3);
  EXPECT_NEAR(loop.total_us.max(), kPowerLoopUs + 3 * kSlotUs, 0.01);
  EXPECT_NEAR(loop.total_us.quantile(0.99), kPowerLoopUs, 0.01);
}

TEST_F(ScriptedLoops, AStallMissesEverySlotThatNeededTheEnd) {
  ue.start_link();
  ue.run_until(500);
  ue.stall_until(515);
  const LoopFigures loop = power_loop_until(1000);
  // A command is heard three slots after its own, so its field can be lost apart from its marks.
  EXPECT_EQ(loop.missing, 15);
  EXPECT_EQ(loop.late_blocks, 2);
  EXPECT_NEAR(loop.total_us.max(), kPowerLoopUs + 17 * kSlotUs, 0.1);
}

TEST_F(ScriptedLoops, AUeJoinsInALaterSfnPeriodAndAgainAfterAWrap) {
  constexpr int kWrap = 2 * ScriptedEnd::kSfnSlots;
  ue = ScriptedEnd(Role::ue, (kWrap - 1000) * kBlocksPerSlot + 2, 7);
  ue.start_link();
  ue.run_until(kWrap + 500);
  ue.start_link();
  const LoopFigures loop = power_loop_until(kWrap + 1000);
  EXPECT_GT(loop.count, 1900);
  EXPECT_EQ(loop.missed(), 0);
  EXPECT_NEAR(loop.total_us.max(), kPowerLoopUs, 0.01);
}

TEST_F(ScriptedLoops, TracesOfTwoLinksAreRefused) {
  ue = ScriptedEnd(Role::ue, 503, 0, 2);
  ue.start_link();
  EXPECT_REFUSAL(power_loop_until(1000), "not of one link");
}

TEST_F(ScriptedLoops, TwoTracesOfOneEndAreRefused) {
  ue = ScriptedEnd(Role::nodeb, 0, 0);
  EXPECT_REFUSAL(power_loop_until(100), "both traces are of utralab-nodeb");
}

TEST_F(ScriptedLoops, TheStepTestFindsAKnownRecovery) {
  ue.start_link();
  nodeb.run_until(1000);
  ue.run_until(1000);
  ue.trace.marks(TraceStage::feedback_sent) = ue.trace.marks(TraceStage::power_stepped);
  for (int slot = 0; slot < 1000; slot += 60)
    nodeb.trace.add({1, TraceStage::phase_flipped, slot, 0});
  for (Mark& slot : ue.trace.marks(TraceStage::slot_equalised)) {
    slot.detail = slot.index % 60 < 7 ? 500 : 2000;
  }
  const StepResponse step = measure_step_response(join_traces(nodeb.finish(), ue.finish()));
  EXPECT_EQ(step.flips, 12);  // Slots 180 to 840.
  EXPECT_THAT(step.time_us, testing::Optional(testing::DoubleNear(7.8 * kSlotUs, 0.01)));
}

TEST(Distribution, QuantilesAreByNearestRank) {
  std::vector<float> values;
  for (int n = 1000; n > 0; --n) values.push_back(static_cast<float>(n));
  const Distribution distribution(values);
  EXPECT_EQ(distribution.quantile(0.5), 500);
  EXPECT_EQ(distribution.quantile(0.999), 999);
  EXPECT_EQ(distribution.mean(), 500.5);
}

TEST(LeadSweep, OneLuckyTrialIsNotEnough) {
  const auto run = [](int lead_us) {
    const double share = lead_us == 200 || lead_us >= 800 ? 0.999 : 0.98;
    return LeadTrial{lead_us, 2, true, {share, share, share, share}};
  };
  const LeadSweep sweep = sweep_leads(4000, run);
  EXPECT_EQ(sweep.least_lead_us, 833);
  EXPECT_EQ(sweep.trials.back().lead_us, 1000);
  EXPECT_EQ(sweep_leads(500, run).least_lead_us, std::nullopt);
}

}  // namespace
}  // namespace utralab
