// Injected faults and timed gains, as a UHD program sees them.
#include <algorithm>
#include <set>

#include "common/base/air_time.h"
#include "tests/support/refusal.h"
#include "tests/tools/simradio/test_radio.h"
#include "tools/simradio/streams/faults.h"

namespace utralab {
namespace {

using Message = uhd::async_metadata_t;

/// A Node B sends a carrier for 0.1 s of lockstep time, and a UE is ready to receive it.
struct CarrierOnAir {
  static constexpr int kSamples = 768000;

  explicit CarrierOnAir(const std::string& arguments)
      : nodeb(common + arguments + ",role=nodeb", 1, 0), ue(common + arguments, 0, 1) {
    ue.start_receiving(ue.in(0.02));
    nodeb.send(Samples(kSamples, 0.2F), nodeb.in(0), true);
  }

  std::string common = std::string("sim.clock=lockstep,") + kClearChannel + ",";
  TestRadio nodeb;
  TestRadio ue;
};

TEST(Injection, AFadeTakesItsTimeToTheSample) {
  CarrierOnAir air("sim.faults=fade@ue:0.04+0.01;fade@nodeb:0.06");
  EXPECT_NEAR(count_loud(air.ue.receive(460800), 0.2F), 460800 - 76800, 1);
}

TEST(Injection, AnOverflowIsReportedAndTheStreamResumesAfterItsGap) {
  CarrierOnAir air("sim.faults=overflow@ue:0.04");
  const std::size_t before = air.ue.receive(400000).size();
  const uhd::time_spec_t lost_from = air.ue.metadata.time_spec + duration_of(before);
  EXPECT_LT(before, 400000U);
  EXPECT_TRUE(air.ue.receive(100).empty());
  EXPECT_EQ(air.ue.metadata.error_code, uhd::rx_metadata_t::ERROR_CODE_OVERFLOW);
  EXPECT_EQ(air.ue.receive(100).size(), 100U);
  EXPECT_NEAR((air.ue.metadata.time_spec - lost_from).get_real_secs(), 0.05, 2e-7);
}

TEST(Injection, LatePacketsAreSilentAndReportedAndShiftNothing) {
  CarrierOnAir air("sim.faults=late@nodeb:0.04+0.01");
  const int silent = 460800 - count_loud(air.ue.receive(460800), 0.2F);
  EXPECT_GE(silent, 76800);
  EXPECT_LE(silent, 76800 + 5 * kBlockSamples);
  EXPECT_EQ(air.nodeb.next_message().event_code, Message::EVENT_CODE_UNDERFLOW);
  int late = 0;
  while (air.nodeb.next_message().event_code == Message::EVENT_CODE_TIME_ERROR) ++late;
  EXPECT_NEAR(late * kBlockSamples, silent, 2);
}

TEST(Injection, AnUnderflowIsOneMessage) {
  const CarrierOnAir air("sim.faults=underflow@0.04");
  EXPECT_EQ(air.nodeb.next_message().event_code, Message::EVENT_CODE_UNDERFLOW);
  EXPECT_EQ(air.nodeb.next_message().event_code, Message::EVENT_CODE_BURST_ACK);
}

TEST(Injection, ATimedGainStartsAtItsSampleAndTheConverterClips) {
  CarrierOnAir air("sim.converter_bits=12");
  air.ue.receive(100);
  air.ue.usrp->set_command_time(air.ue.metadata.time_spec + duration_of(100 + 1500));
  air.ue.usrp->set_rx_gain(60);
  air.ue.usrp->clear_command_time();
  const Samples samples = air.ue.receive(3000);
  EXPECT_NEAR(std::abs(samples[1499]), 0.2, 0.002);
  EXPECT_NEAR(std::abs(samples[1500]), std::sqrt(2), 0.002);
}

TEST(Injection, TheTransmittersFlawsGoOnTheAir) {
  CarrierOnAir air("sim.tx_iq_gain_db=2");  // The carrier is all I, which gains half of that.
  EXPECT_NEAR(20 * std::log10(std::abs(air.ue.receive(100)[50]) / 0.2), 1, 0.02);
}

TEST(FaultPlan, AListIsReadAndBadEntriesAreNamed) {
  const std::vector<Fault> faults = FaultPlan::parse_list("overflow@ue:1.0, fade@2.0+0.4");
  ASSERT_EQ(faults.size(), 2U);
  EXPECT_EQ(faults[0].kind, FaultKind::overflow);
  EXPECT_EQ(faults[0].role, NodeRole::ue);
  EXPECT_DOUBLE_EQ(faults[0].end_s, 1.05);
  EXPECT_FALSE(faults[1].role);
  EXPECT_DOUBLE_EQ(faults[1].end_s, 2.4);
  EXPECT_REFUSAL(FaultPlan::parse_list("fade"), "KIND@[END:]START[+DURATION]");
  EXPECT_REFUSAL(FaultPlan::parse_list("flood@1"), "late, underflow, overflow, stall, fade");
  EXPECT_REFUSAL(FaultPlan::parse_list("late@rnc:1"), "nodeb, ue");
  EXPECT_REFUSAL(FaultPlan::parse_list("late@ue:"), "the start of 'late@ue:'");
  EXPECT_REFUSAL(FaultPlan::parse_list("stall@1+9"), "the duration of 'stall@1+9'");
}

TEST(FaultPlan, RandomFaultsComeAtTheirRateAndInEveryKind) {
  const FaultPlan plan{.listed = {}, .random_rate_hz = 2};
  int count = 0;
  std::set<std::pair<NodeRole, FaultKind>> seen;
  for (const NodeRole role : {NodeRole::nodeb, NodeRole::ue}) {
    for (int kind = 0; kind < kRandomFaultKinds; ++kind) {
      const FaultTrack track(plan, role, {FaultKind{kind}});
      for (Fault fault = track.find(0); fault.start_s < 101; fault = track.find(fault.end_s)) {
        ++count;
        seen.emplace(role, fault.kind);
      }
    }
  }
  EXPECT_EQ(count, 200);
  EXPECT_EQ(seen.size(), 22U);
}

}  // namespace
}  // namespace utralab
