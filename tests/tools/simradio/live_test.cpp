// Low rates make the buffers last for seconds, so that these tests bear a host's stall of up to 0.3
// s.
#include <thread>

#include "tests/tools/simradio/test_radio.h"
#include "tools/simradio/air/transmit_ring.h"

namespace utralab {
namespace {

using Message = uhd::async_metadata_t;
using Reception = uhd::rx_metadata_t;

constexpr double kSlowRateHz = 200e3;

TestRadio slow_radio(const std::string& role, int tx_channels, int rx_channels) {
  TestRadio radio(role + "," + kClearChannel, tx_channels, rx_channels);
  radio.usrp->set_tx_rate(kSlowRateHz);
  radio.usrp->set_rx_rate(kSlowRateHz);
  return radio;
}

TEST(Live, SamplesComeNoSoonerThanTheirTime) {
  TestRadio radio = slow_radio("role=ue", 0, 1);
  const uhd::time_spec_t start = radio.in(0.5);
  radio.start_receiving(start);
  EXPECT_TRUE(radio.receive(100, 0).empty());
  EXPECT_EQ(radio.metadata.error_code, Reception::ERROR_CODE_TIMEOUT);
  EXPECT_EQ(radio.receive(10000).size(), 10000);
  EXPECT_EQ(radio.metadata.time_spec.to_ticks(kSlowRateHz), start.to_ticks(kSlowRateHz));
  EXPECT_GE(radio.in(0), start + 10000 / kSlowRateHz);
}

TEST(Live, AStartInThePastIsALateCommand) {
  TestRadio radio = slow_radio("role=ue", 0, 1);
  radio.start_receiving(radio.in(-0.001));
  EXPECT_TRUE(radio.receive(100).empty());
  EXPECT_EQ(radio.metadata.error_code, Reception::ERROR_CODE_LATE_COMMAND);
  radio.receive(100, 0.02);
  EXPECT_EQ(radio.metadata.error_code, Reception::ERROR_CODE_TIMEOUT);
}

TEST(Live, ASlowReaderGetsAnOverflowAndAGap) {
  TestRadio radio("role=ue", 0, 1);
  radio.usrp->set_rx_rate(1.92e6);
  const uhd::time_spec_t start = radio.in(0);
  radio.rx->issue_stream_cmd({uhd::stream_cmd_t::STREAM_MODE_START_CONTINUOUS});
  std::this_thread::sleep_for(std::chrono::milliseconds(450));  // The buffer lasts 410 ms.
  EXPECT_TRUE(radio.receive(100).empty());
  EXPECT_EQ(radio.metadata.error_code, Reception::ERROR_CODE_OVERFLOW);
  EXPECT_EQ(radio.receive(100).size(), 100);
  EXPECT_GE(radio.metadata.time_spec, start + 0.449);
}

TEST(Live, WhatIsNotSentInTimeIsReportedAndSilent) {
  TestRadio ue = slow_radio("role=ue", 0, 1);
  const TestRadio nodeb = slow_radio("role=nodeb", 1, 0);
  ue.rx->issue_stream_cmd({uhd::stream_cmd_t::STREAM_MODE_START_CONTINUOUS});
  const Samples packet(1000, 0.5F);
  const std::int64_t start = nodeb.in(0.3).to_ticks(kSlowRateHz);
  const auto time = [&](int samples) {
    return uhd::time_spec_t::from_ticks(start + samples, kSlowRateHz);
  };
  const auto expect_message = [&](Message::event_code_t code, int samples) {
    const Message message = nodeb.next_message();
    EXPECT_EQ(message.event_code, code);
    EXPECT_EQ(message.time_spec, time(samples));
    EXPECT_GE(nodeb.in(0), message.time_spec);
  };

  nodeb.send(packet, time(0));
  expect_message(Message::EVENT_CODE_UNDERFLOW, 1000);  // With no further send.
  EXPECT_EQ(nodeb.send(packet, time(1000)), packet.size());
  EXPECT_EQ(nodeb.next_message().event_code, Message::EVENT_CODE_TIME_ERROR);
  nodeb.send(packet, time(80000), true);
  expect_message(Message::EVENT_CODE_BURST_ACK, 81000);

  const Samples heard = ue.receive(170000);
  const auto is_loud = [](Complex sample) { return std::abs(sample) > 0.25; };
  const auto first = std::find_if(heard.begin(), heard.end(), is_loud);
  ASSERT_NEAR(count_loud(heard, 0.5F), 2000, 2);
  EXPECT_EQ(std::find_if(first + 1010, heard.end(), is_loud) - first, 80000);
}

TEST(Live, EachChannelReportsALatePacket) {
  const TestRadio radio = slow_radio("role=nodeb", 4, 0);
  radio.send(Samples(10), radio.in(-0.001));
  for (std::size_t channel = 0; channel < 4; ++channel) {
    const Message message = radio.next_message();
    EXPECT_EQ(message.event_code, Message::EVENT_CODE_TIME_ERROR);
    EXPECT_EQ(message.channel, channel);
  }
  Message none{};
  EXPECT_FALSE(radio.tx->recv_async_msg(none, 0.01));
}

TEST(Live, AFullBufferHoldsTheSenderBack) {
  const TestRadio radio("role=nodeb", 1, 0);
  const std::size_t taken = radio.send(Samples(TransmitRing::kSamples), radio.in(100), false, 0.01);
  EXPECT_EQ(taken, 0.032 * 7.68e6);
}

}  // namespace
}  // namespace utralab
