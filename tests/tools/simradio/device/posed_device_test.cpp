// The simulated radio as each USRP, met through multi_usrp alone.
#include <gmock/gmock.h>

#include <uhd/exception.hpp>

#include "tests/tools/simradio/test_radio.h"

namespace utralab {
namespace {

std::string posing_as(const std::string& device) {
  return std::string(kClearChannel) + ",sim.clock=lockstep,sim.device=" + device;
}

TEST(PosedDevice, HasTheChannelsAndClocksOfItsUsrp) {
  const TestRadio n310(posing_as("n310"), 0, 0);
  EXPECT_EQ(n310.usrp->get_mboard_name(), "N310");
  EXPECT_EQ(n310.usrp->get_tx_subdev_spec().to_string(), "A:0 A:1 B:0 B:1");
  n310.usrp->set_master_clock_rate(122.88e6);  // Too late: it is chosen as the device opens.
  n310.usrp->set_rx_rate(7.68e6);
  EXPECT_DOUBLE_EQ(n310.usrp->get_rx_rate(), 125e6 / 16);
  EXPECT_THROW(TestRadio(posing_as("n310,master_clock_rate=184.32e6"), 0, 0), uhd::runtime_error);

  const TestRadio pair(posing_as("x310,sim.boards=2"), 0, 0);
  EXPECT_EQ(pair.usrp->get_num_mboards(), 2);
  EXPECT_EQ(pair.usrp->get_rx_num_channels(), 4);
  EXPECT_THROW(TestRadio(posing_as("b210,sim.boards=2"), 0, 0), std::runtime_error);
}

TEST(PosedDevice, AB210RefusesThreeChannelsAndAFastClockForTwo) {
  EXPECT_THROW(TestRadio(posing_as("b210"), 2, 1), uhd::runtime_error);
  EXPECT_THROW(TestRadio(posing_as("b210"), 1, 2), uhd::runtime_error);
  EXPECT_NO_THROW(TestRadio(posing_as("b210"), 2, 2));
  EXPECT_NO_THROW(TestRadio(posing_as("b210,master_clock_rate=61.44e6"), 1, 1));
  EXPECT_THROW(TestRadio(posing_as("b210,master_clock_rate=61.44e6"), 2, 2), uhd::value_error);
}

TEST(PosedDevice, ACableReturnsASampleLateByTheOffset) {
  TestRadio b210(posing_as("b210,sim.loopback=true"), 1, 1);
  b210.usrp->set_rx_freq(b210.usrp->get_tx_freq());
  b210.usrp->set_rx_gain(38);
  const uhd::time_spec_t start = b210.in(0.01);
  b210.send({0.5F}, start + duration_of(100), true);
  b210.start_receiving(start);  // Its first start would lie between two samples.
  b210.rx->issue_stream_cmd(uhd::stream_cmd_t::STREAM_MODE_STOP_CONTINUOUS);
  b210.start_receiving(start - duration_of(13));
  const Samples heard = b210.receive(400);
  EXPECT_EQ(count_loud(heard, 0.5F), 1);
  EXPECT_NEAR(std::abs(heard.at(180)), 0.5, 0.01);
}

TEST(PosedDevice, TwoBoardsStreamOnlyOnceACommonPulseHasSetThem) {
  TestRadio pair(posing_as("x310,sim.boards=2"), 0, 4);
  const auto error_after = [&](const auto& set_time) {
    set_time();
    pair.rx->issue_stream_cmd(uhd::stream_cmd_t::STREAM_MODE_STOP_CONTINUOUS);
    pair.start_receiving(pair.in(0.01));
    pair.receive(10, 0.01);
    return pair.metadata.error_code;
  };
  const auto at_next_pulse = [&] { pair.usrp->set_time_next_pps(0.0); };
  constexpr auto kUnaligned = uhd::rx_metadata_t::ERROR_CODE_ALIGNMENT;
  EXPECT_EQ(error_after([&] { pair.usrp->set_time_now(0.0); }), kUnaligned);
  EXPECT_EQ(error_after(at_next_pulse), kUnaligned);  // Each makes its own pulses.
  pair.usrp->set_time_source("external");
  EXPECT_EQ(error_after(at_next_pulse), uhd::rx_metadata_t::ERROR_CODE_NONE);
}

}  // namespace
}  // namespace utralab
