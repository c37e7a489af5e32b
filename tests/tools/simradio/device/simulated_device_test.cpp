#include <gmock/gmock.h>

#include <deque>

#include "common/base/error.h"
#include "common/base/units.h"
#include "tests/tools/simradio/test_radio.h"

namespace utralab {
namespace {

const std::string kClearLockstep = std::string("sim.clock=lockstep,") + kClearChannel;

/// The last sample that `ue` hears of a Node B's steady carrier, and its turn from the one before.
std::pair<float, float> level_and_turn_rad(TestRadio& nodeb, TestRadio& ue) {
  nodeb.send(Samples(200000, 0.1F), nodeb.in(0), true);
  ue.start_receiving(ue.in(0.012));
  const Samples heard = ue.receive(100);
  return {std::abs(heard.at(99)), std::arg(heard[99] / heard[98])};
}

TEST(SimulatedDevice, RefusesBadArgumentsByName) {
  const std::pair<std::string, std::string> cases[] = {
      {"sim.air=../x", "sim.air"},
      {"sim.clock=fast", "live, lockstep"},
      {"sim.nodes=9", "1 to 8"},
      {"sim.clok=live", "sim.clok"},
      {"channel.modle=flat", "channel.model"},
      {"role=rnc", "nodeb, ue"},
      {"tx_channels=5", "tx_channels"},
      {"master_clock_rate=x", "master_clock_rate"}};
  for (const auto& entry : cases) {
    EXPECT_THAT([&] { TestRadio(entry.first, 0, 0); },
                testing::ThrowsMessage<InputError>(testing::HasSubstr(entry.second)));
  }
  EXPECT_FALSE(std::filesystem::exists(private_air_file()));
}

TEST(SimulatedDevice, RefusesAnotherClockANinthNodeAndBadStreams) {
  std::deque<TestRadio> radios;
  radios.emplace_back("seed=0", 1, 0);
  EXPECT_THROW(TestRadio("sim.clock=lockstep", 0, 0), InputError);
  for (int seed = 1; seed < 8; ++seed) radios.emplace_back("seed=" + std::to_string(seed), 0, 0);
  EXPECT_THROW(TestRadio("seed=8", 0, 0), InputError);
  EXPECT_THROW(radios[0].usrp->get_tx_stream({"fc32"}), InputError);
  EXPECT_THROW(radios[0].usrp->get_rx_stream({"sc8"}), InputError);
  uhd::stream_args_t repeated("fc32");
  repeated.channels = {1, 1};
  EXPECT_THROW(radios[0].usrp->get_rx_stream(repeated), InputError);
  EXPECT_NO_THROW(radios[0].usrp->get_rx_stream({"fc32"}));
  radios.clear();
  EXPECT_FALSE(std::filesystem::exists(private_air_file()));
}

TEST(SimulatedDevice, RatesDivideAGivenMasterClock) {
  const TestRadio radio("master_clock_rate=200e6", 0, 0);
  radio.usrp->set_rx_rate(7.68e6);
  EXPECT_DOUBLE_EQ(radio.usrp->get_rx_rate(), 200e6 / 26);
  radio.usrp->set_master_clock_rate(184.32e6);
  radio.usrp->set_rx_rate(7.68e6);
  EXPECT_EQ(radio.usrp->get_rx_rate(), 7.68e6);
}

TEST(SimulatedDevice, GainsScaleTheSignal) {
  TestRadio nodeb(kClearLockstep + ",role=nodeb", 1, 0);
  TestRadio ue(kClearLockstep, 0, 1);
  nodeb.usrp->set_tx_gain(-6, 0);
  ue.usrp->set_rx_gain(26, 0);
  EXPECT_NEAR(level_and_turn_rad(nodeb, ue).first, 1, 0.01);
}

TEST(SimulatedDevice, TuningAndOscillatorErrorShiftTheCarrier) {
  TestRadio nodeb(kClearLockstep + ",role=nodeb,sim.ue_ppm=10", 1, 0);
  TestRadio ue(kClearLockstep + ",sim.ue_ppm=10", 0, 1);
  nodeb.usrp->set_tx_freq({2000.1e6, 3e6});
  ue.usrp->set_rx_freq({2000e6, 2e6});
  EXPECT_NEAR(level_and_turn_rad(nodeb, ue).second * 7.68e6 / kTwoPi, 100e3 - 20e3, 200);
}

TEST(SimulatedDevice, OtherCarriersAndRatesAreNotHeard) {
  for (const bool same_carrier : {false, true}) {
    TestRadio nodeb(kClearLockstep + ",role=nodeb", 1, 0);
    TestRadio ue(kClearLockstep, 0, 1);
    if (same_carrier) {
      ue.usrp->set_rx_rate(15.36e6);
    } else {
      ue.usrp->set_rx_freq(2145e6);
    }
    EXPECT_LT(level_and_turn_rad(nodeb, ue).first, 1e-6);
  }
}

TEST(SimulatedDevice, NoiseFollowsTheRole) {
  for (const auto& [role, snr_db] : {std::pair{"role=ue", 15.0}, std::pair{"role=nodeb", 10.0}}) {
    TestRadio radio(std::string("sim.clock=lockstep,") + role, 0, 1);
    radio.start_receiving(radio.in(0));
    double power = 0;
    for (const Complex sample : radio.receive(100000)) power += power_of(sample) / 100000;
    EXPECT_NEAR(db_from_power(2 * kFullPowerRms * kFullPowerRms / power), snr_db, 0.05);
  }
}

template <class Part>
Complex heard_in_format(const std::string& format, Part full_scale) {
  TestRadio nodeb(kClearLockstep + ",role=nodeb", 0, 0);
  TestRadio ue(kClearLockstep, 0, 0);
  nodeb.tx = nodeb.usrp->get_tx_stream({format});
  ue.rx = ue.usrp->get_rx_stream({format});
  using Pair = std::array<Part, 2>;
  std::vector<Pair> samples(200000, {Part(full_scale / 2), Part(full_scale / -4)});
  nodeb.tx->send(samples.data(), samples.size(), {});
  ue.start_receiving(ue.in(0.012));
  samples.assign(3000, {});
  EXPECT_EQ(ue.rx->recv(samples.data(), samples.size(), ue.metadata), samples.size());
  return Complex(std::complex<double>(samples.back()[0], samples.back()[1]) / (1.0 * full_scale));
}

TEST(SimulatedDevice, FormatsAgree) {
  const Complex expected = heard_in_format<float>("fc32", 1);
  EXPECT_NEAR(std::abs(expected), std::hypot(0.5, 0.25), 0.003);
  EXPECT_LT(std::abs(heard_in_format<double>("fc64", 1) - expected), 1e-4);
  EXPECT_LT(std::abs(heard_in_format<std::int16_t>("sc16", 32767) - expected), 1e-4);
}

TEST(SimulatedDevice, CountedCommandsChainIntoOneBurst) {
  TestRadio radio("sim.clock=lockstep", 0, 2);
  radio.usrp->set_time_now(1.7e9);
  uhd::stream_cmd_t command(uhd::stream_cmd_t::STREAM_MODE_NUM_SAMPS_AND_MORE);
  command.num_samps = 1500;
  EXPECT_THROW(radio.rx->issue_stream_cmd(command), uhd::runtime_error);  // Untimed, two channels.
  command.stream_now = false;
  command.time_spec = uhd::time_spec_t(1700000001, 0.5);
  radio.usrp->issue_stream_cmd(command);
  command.stream_mode = uhd::stream_cmd_t::STREAM_MODE_NUM_SAMPS_AND_DONE;
  command.stream_now = true;
  radio.usrp->issue_stream_cmd(command);
  EXPECT_EQ(radio.receive(5000).size(), 3000);
  EXPECT_EQ(radio.metadata.time_spec, command.time_spec);
  EXPECT_TRUE(radio.metadata.start_of_burst && radio.metadata.end_of_burst);
  EXPECT_TRUE(radio.receive(1, 0.01).empty());
  EXPECT_EQ(radio.metadata.error_code, uhd::rx_metadata_t::ERROR_CODE_TIMEOUT);
}

}  // namespace
}  // namespace utralab
