// What UHD's source and Verilog say of each USRP's faults, as a UHD program sees it of the posed
// one.
#include <gmock/gmock.h>

#include "common/base/air_time.h"
#include "common/base/units.h"
#include "tests/tools/simradio/test_radio.h"

namespace utralab {
namespace {

using AsyncMessage = uhd::async_metadata_t;
using RxMetadata = uhd::rx_metadata_t;

/// A radio that hears its own transmitter, and answers each block with one a lead later.
struct CabledRadio : TestRadio {
  static constexpr int kLeadSamples = 16 * kBlockSamples;

  explicit CabledRadio(const std::string& arguments, int channels = 1)
      : TestRadio(std::string(kClearChannel) + ",sim.clock=lockstep,sim.loopback=true," + arguments,
                  channels, channels) {
    usrp->set_rx_rate(kSampleRateHz);
    usrp->set_tx_rate(kSampleRateHz);
    usrp->set_rx_freq(usrp->get_tx_freq());
    for (int i = 0; i < channels; ++i) usrp->set_rx_gain(usrp->get_rx_gain_range().stop() / 2, i);
    start = duration_of(in(0.01).to_ticks(kSampleRateHz));
    start_receiving(start);
  }

  /// Returns the share of the samples that came back loud.
  double exchange(int blocks, bool sends = true) {
    int loud = 0;
    for (int block = 0; block < blocks; ++block) {
      loud += count_loud(receive(kBlockSamples), 0.2F);
      if (sends) send(Samples(kBlockSamples, 0.2F), metadata.time_spec + duration_of(kLeadSamples));
    }
    return static_cast<double>(loud) / (blocks * kBlockSamples);
  }
  std::vector<AsyncMessage> messages(AsyncMessage::event_code_t code) const {
    std::vector<AsyncMessage> found;
    for (AsyncMessage message{}; tx->recv_async_msg(message, 0);) {
      if (message.event_code == code) found.push_back(message);
    }
    return found;
  }
  double samples_since_start() const {
    return (metadata.time_spec - start).get_real_secs() * kSampleRateHz;
  }

  uhd::time_spec_t start;
};

const std::string kN310 = "sim.device=n310,master_clock_rate=122.88e6";
const std::string kB210 = "sim.device=b210,master_clock_rate=30.72e6";

TEST(StrictDevice, AfterAJumpInTheTimestampsADucIsLateUntilTheBurstEnds) {
  for (const std::string& device : {kN310, kB210}) {
    CabledRadio radio(device);
    radio.exchange(20);
    EXPECT_EQ(radio.exchange(20), 1);
    radio.exchange(200, false);
    radio.exchange(20);
    EXPECT_EQ(radio.exchange(20), device == kN310 ? 0 : 1);
    radio.send({}, {}, true);
    radio.exchange(20);
    EXPECT_EQ(radio.exchange(20), 1);
  }
}

TEST(StrictDevice, ADucDropsLateSamplesNoFasterThanItWouldSendThem) {
  for (const std::string& device : {kN310, kB210}) {
    CabledRadio radio(device + ",sim.host_delay_us=0,sim.host_jitter_us=0");
    radio.exchange(10, false);
    radio.send(Samples(20 * kBlockSamples), radio.start - duration_of(20 * kBlockSamples), true);
    radio.messages(AsyncMessage::EVENT_CODE_TIME_ERROR);
    for (const int block : {25, 40}) {
      radio.send(Samples(kBlockSamples), radio.start + duration_of(block * kBlockSamples), true);
      EXPECT_EQ(radio.messages(AsyncMessage::EVENT_CODE_TIME_ERROR).size(),
                device == kN310 && block == 25 ? 16U : 0U);
    }
  }
}

TEST(StrictDevice, ALateBlockIsSixteenReportsWithTheRadiosTime) {
  CabledRadio radio(kN310 + ",sim.host_delay_us=300,sim.host_jitter_us=0");
  radio.exchange(10, false);
  radio.send(Samples(kBlockSamples), radio.start, true);
  const std::vector<AsyncMessage> reports = radio.messages(AsyncMessage::EVENT_CODE_TIME_ERROR);
  ASSERT_EQ(reports.size(), 16U);
  const uhd::time_spec_t received_end = radio.start + duration_of(10 * kBlockSamples);
  EXPECT_NEAR((reports.front().time_spec - received_end).get_real_secs(), 600e-6, 1e-6);
}

TEST(StrictDevice, ALostPacketLeavesItsAntennaEarly) {
  CabledRadio radio(kN310 + ",sim.faults=lost-packet@0.025");
  radio.exchange(300);
  const std::vector<AsyncMessage> reports = radio.messages(AsyncMessage::EVENT_CODE_SEQ_ERROR);
  ASSERT_EQ(reports.size(), 1U);
  EXPECT_FALSE(reports.front().has_time_spec);
  // The burst's end comes a block too soon.
  EXPECT_NEAR(radio.exchange(20, false) * 20 * kBlockSamples,
              CabledRadio::kLeadSamples - kBlockSamples + 50, 1);
}

TEST(StrictDevice, ReceptionRestartsOffTheSampleGrid) {
  CabledRadio radio(kN310 + ",sim.restart_tick=7,sim.faults=overflow@0.03+0.01;overflow@0.05+0.01");
  for (const double fraction : {7.0 / 16, 8.0 / 16}) {
    while (!radio.receive(kBlockSamples).empty()) {
    }
    EXPECT_EQ(radio.metadata.error_code, RxMetadata::ERROR_CODE_OVERFLOW);
    radio.receive(1);
    EXPECT_NEAR(std::fmod(radio.samples_since_start(), 1), fraction, 1e-4);
  }
}

TEST(StrictDevice, AB210StampsItsFirstSampleLate) {
  CabledRadio radio(kB210);
  radio.receive(1);
  EXPECT_NEAR(radio.samples_since_start(), 48.25, 1e-4);
  radio.rx->issue_stream_cmd(uhd::stream_cmd_t::STREAM_MODE_STOP_CONTINUOUS);
  radio.start = radio.start + 0.02;
  radio.start_receiving(radio.start);
  radio.receive(1);
  EXPECT_NEAR(radio.samples_since_start(), 13, 1e-4);
}

TEST(StrictDevice, AnN310sAntennasStepInTurnAndItsLnaTurnsThePhase) {
  CabledRadio radio(kN310, 2);
  radio.send(Samples(100'000, 0.01F), radio.start, true);
  radio.receive(2 * kBlockSamples);
  radio.usrp->set_rx_gain(50, 1);
  radio.usrp->set_rx_gain(50, 0);
  const Samples heard = radio.receive(40'000);
  const auto step = std::ranges::find_if(heard, [](Complex x) { return std::abs(x) > 0.05; });
  EXPECT_NEAR(static_cast<double>(step - heard.begin()) / kSampleRateHz, 3.1e-3, 0.1e-3);
  EXPECT_GE(std::abs(std::arg(heard.back() / heard.front())), kPi / 2);
}

TEST(StrictDevice, ABlockerClipsAB210UntilItsFilterIsNarrowed) {
  CabledRadio radio(kB210 + ",sim.blocker_db=25");
  EXPECT_GT(radio.exchange(2, false), 0.9);
  radio.usrp->set_rx_bandwidth(5e6);
  EXPECT_EQ(radio.exchange(2, false), 0);
}

TEST(StrictDevice, AnAckCanGoMissing) {
  for (const int acks : {1, 0}) {
    CabledRadio radio(kN310 + (acks == 0 ? ",sim.faults=lost-ack@0" : ""));
    radio.send(Samples(10), radio.start, true);
    EXPECT_EQ(std::ssize(radio.messages(AsyncMessage::EVENT_CODE_BURST_ACK)), acks);
  }
}

TEST(StrictDevice, ASlowStartIsALateCommand) {
  CabledRadio radio(kN310 + ",sim.faults=slow-start@0");
  radio.receive(1);
  EXPECT_EQ(radio.metadata.error_code, RxMetadata::ERROR_CODE_LATE_COMMAND);
}

}  // namespace
}  // namespace utralab
