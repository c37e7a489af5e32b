// libuhd's own RFNoC driver programs the emulator, and what it says it has set must be on the air.
#include <fmt/core.h>
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>
#include <uhd/exception.hpp>
#include <uhd/usrp/multi_usrp.hpp>

#include <numeric>
#include <thread>

#include "common/base/units.h"
#include "tests/tools/emulator/private_network.h"
#include "tools/emulator/emulator.h"
#include "tools/simradio/air/air.h"

namespace utralab::emulator {
namespace {

using DeviceArguments = std::map<std::string, std::string>;
using Samples = std::vector<Complex>;

class UhdDriver : public InPrivateNetwork {
 protected:
  /// Low, so that the air holds a second of samples for a host that is busy.
  static constexpr double kRateHz = 960e3;
  static constexpr int kBurstSamples = 2000;

  void open(const std::string& device, DeviceArguments more = {}) {
    setenv("UHD_LOG_CONSOLE_LEVEL", "error", 0);
    more.insert({{"sim.device", device},
                 {"sim.air", air},
                 {"role", "nodeb"},
                 {"sim.loopback", "true"},
                 {"channel.uplink_snr_db", "60"},
                 {"master_clock_rate", device == "n310" ? "122.88e6" : "245.76e6"}});
    emulator.emplace(EmulatorConfig{.device_args = more});
    usrp = uhd::usrp::multi_usrp::make(emulator->uhd_arguments());
    usrp->set_rx_rate(kRateHz);
    usrp->set_tx_rate(kRateHz);
    uhd::stream_args_t stream("fc32", "sc16");
    stream.channels = {channel = usrp->get_rx_num_channels() - 1};
    rx = usrp->get_rx_stream(stream);
    tx = usrp->get_tx_stream(stream);
    tune(2140e6);
    tx_middle_db = usrp->get_tx_gain_range(channel).stop() / 2;
    rx_middle_db = usrp->get_rx_gain_range(channel).stop() / 2;
    set_gains(tx_middle_db, rx_middle_db);
  }

  void tune(const uhd::tune_request_t& request) {
    usrp->set_tx_freq(request, channel);
    usrp->set_rx_freq(request, channel);
  }
  void set_gains(double tx_db, double rx_db) {
    usrp->set_tx_gain(tx_db, channel);
    usrp->set_rx_gain(rx_db, channel);
  }

  uhd::time_spec_t on_the_grid_in(double seconds) const {
    return uhd::time_spec_t::from_ticks((usrp->get_time_now() + seconds).to_ticks(kRateHz),
                                        kRateHz);
  }

  /// What the cable returns at the times of `sent`. A host that was too slow gets longer notice.
  Samples through_cable(const Samples& sent,
                        const std::function<void(uhd::time_spec_t)>& meanwhile = {}) {
    for (double notice_s = 0.01; notice_s < 10; notice_s *= 3) {
      uhd::stream_cmd_t command(uhd::stream_cmd_t::STREAM_MODE_NUM_SAMPS_AND_DONE);
      command.num_samps = sent.size();
      command.stream_now = false;
      const double asked_s = emulator->air_seconds();
      command.time_spec = on_the_grid_in(notice_s);
      rx->issue_stream_cmd(command);
      uhd::tx_metadata_t burst;
      burst.start_of_burst = burst.end_of_burst = burst.has_time_spec = true;
      burst.time_spec = command.time_spec;
      tx->send(sent.data(), sent.size(), burst, 10);
      if (meanwhile) meanwhile(command.time_spec);
      const bool in_time = emulator->air_seconds() < asked_s + notice_s;
      Samples received(sent.size());
      uhd::rx_metadata_t metadata;
      const std::size_t count = rx->recv(received.data(), received.size(), metadata, 1 + notice_s);
      if (!in_time || count < sent.size()) continue;
      EXPECT_EQ(metadata.time_spec.to_ticks(kRateHz), command.time_spec.to_ticks(kRateHz));
      return received;
    }
    throw std::runtime_error("no burst came back");
  }

  static Complex mean_of(const Samples& samples, int first, int end) {
    return std::accumulate(&samples[first], &samples[end], Complex()) /
           static_cast<float>(end - first);
  }
  Complex cable_gain(float level = 0.1F) {
    return mean_of(through_cable(Samples(kBurstSamples, level)), 100, kBurstSamples - 100) / level;
  }
  static double db_of(Complex gain) { return 20 * std::log10(std::abs(gain)); }

  /// As another node of the air finds it.
  double carrier_on_air_hz() const {
    const Air other(DeviceSettings::parse({{"sim.air", air}}));
    return other.seat(0).transmission.load().value().end.carrier_hz;
  }

  void expect_carriers_and_gains() {
    for (const uhd::tune_request_t& request : std::vector<uhd::tune_request_t>{
             100e6, 460e6, 751.3e6, 900e6, 1950e6, {2140e6, 5e6}, {2140e6, -7.7e6}, 5.8e9}) {
      tune(request);
      EXPECT_NEAR(db_of(cable_gain()), 0, 0.6) << request.target_freq;
      EXPECT_NEAR(carrier_on_air_hz(), request.target_freq, 10);
    }
    usrp->set_rx_freq(5.7e9, channel);
    EXPECT_LT(db_of(cable_gain()), -40);
    tune(2140e6);
    for (double db = 0; db <= 60; db += 3) {
      set_gains(db, 60 - db);
      EXPECT_NEAR(db_of(cable_gain()), 60 - tx_middle_db - rx_middle_db, 0.2) << db;
    }
  }

  const std::string air = fmt::format("uhd-driver-{}", getpid());
  std::optional<Emulator> emulator;
  uhd::usrp::multi_usrp::sptr usrp;
  uhd::rx_streamer::sptr rx;
  uhd::tx_streamer::sptr tx;
  std::size_t channel = 0;
  double tx_middle_db = 0;
  double rx_middle_db = 0;
};

TEST_F(UhdDriver, AnN310HasTheCarriersAndGainsThatUhdSets) {
  open("n310");
  expect_carriers_and_gains();
}

TEST_F(UhdDriver, AnN320HasTheCarriersAndGainsThatUhdSets) {
  open("n320");
  expect_carriers_and_gains();
}

TEST_F(UhdDriver, TheScaleOfTheDucAndDdcIsRightAtAFactorThatIsNoPowerOfTwo) {
  open("n310");
  usrp->set_rx_rate(122.88e6 / 120);
  usrp->set_tx_rate(122.88e6 / 120);
  EXPECT_NEAR(db_of(cable_gain()), 0, 0.05);
}

TEST_F(UhdDriver, AnN310sLnasTurnThePhaseAt50Db) {
  open("n310");
  const auto gain_at = [&](double db) {
    set_gains(tx_middle_db, db);
    return cable_gain(0.02F);
  };
  const Complex below = gain_at(49);
  EXPECT_NEAR(std::arg(gain_at(20) / below), 0, 0.01);
  EXPECT_GT(std::abs(std::arg(gain_at(50) / below)), kPi / 2);
  EXPECT_NEAR(db_of(gain_at(50) / below), 1, 0.05);
}

TEST_F(UhdDriver, ABurstComesBackAfterTheOffsetAndIsAcknowledged) {
  open("n310", {{"sim.impairments", "b210"}, {"sim.chain_delay_ns", "0"}});
  Samples sent(kBurstSamples);
  sent[1000] = 0.5;
  const Samples received = through_cable(sent);
  const auto peak = std::ranges::max_element(received, {}, power_of);
  EXPECT_EQ(peak - received.begin(), 1006) << "6.5 us";
  uhd::async_metadata_t message;
  while (tx->recv_async_msg(message, 5) && message.event_code != message.EVENT_CODE_BURST_ACK) {
  }
  EXPECT_EQ(message.event_code, message.EVENT_CODE_BURST_ACK);
}

TEST_F(UhdDriver, AnN320sGainChangesAtItsCommandTime) {
  open("n320");
  const Samples received = through_cable(Samples(kBurstSamples, 0.1F), [&](uhd::time_spec_t start) {
    usrp->set_rx_gain(rx_middle_db, channel);
    usrp->set_command_time(start + uhd::time_spec_t::from_ticks(1200, kRateHz));
    usrp->set_rx_gain(rx_middle_db + 6, channel);
    usrp->clear_command_time();
  });
  EXPECT_NEAR(db_of(received[1199] / 0.1F), 0, 0.2);
  EXPECT_NEAR(db_of(received[1200] / 0.1F), 6, 0.2);
}

TEST_F(UhdDriver, TimeIsSetAtAPulseAndAReadWaitsForTheCommandTime) {
  open("n310");
  usrp->set_time_next_pps(100.0);
  while (usrp->get_time_last_pps() < 100.0)
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  EXPECT_NEAR(std::remainder(usrp->get_time_last_pps().get_real_secs(), 1), 0, 1e-7);
  const uhd::time_spec_t later = usrp->get_time_now() + 0.2;
  usrp->set_command_time(later);
  EXPECT_GE(usrp->get_time_now().get_real_secs(), later.get_real_secs() - 1e-8);
  usrp->clear_command_time();
}

TEST_F(UhdDriver, UhdRestartsAfterEachOverflowOneTickLater) {
  open("n310", {{"sim.restart_tick", "126"}});
  rx.reset();
  uhd::stream_args_t stream("fc32", "sc16");
  stream.args["recv_buff_size"] = "400000";
  stream.channels = {channel};
  rx = usrp->get_rx_stream(stream);
  Samples samples(rx->get_max_num_samps());
  uhd::rx_metadata_t metadata;
  std::vector<long long> ticks;
  for (int reads = 0; ticks.size() < 4 && reads < 2000; ++reads) {
    if (reads == 0 || metadata.error_code == metadata.ERROR_CODE_LATE_COMMAND) {
      uhd::stream_cmd_t start(uhd::stream_cmd_t::STREAM_MODE_START_CONTINUOUS);
      start.stream_now = false;
      start.time_spec = on_the_grid_in(0.1);
      rx->issue_stream_cmd(start);
    }
    if (rx->recv(samples.data(), samples.size(), metadata, 1, true) == 0) continue;
    const long long tick = metadata.time_spec.to_ticks(122.88e6) % 128;
    if (!ticks.empty() && tick == ticks.back()) continue;
    ticks.push_back(tick);
    std::this_thread::sleep_for(std::chrono::milliseconds(200));  // Until it overflows.
  }
  rx->issue_stream_cmd(uhd::stream_cmd_t::STREAM_MODE_STOP_CONTINUOUS);
  EXPECT_THAT(ticks, testing::ElementsAre(0, 126, 127, 0));
}

TEST_F(UhdDriver, AFailedTuneLeavesTheOscillatorUnlockedAndTheAirSilent) {
  for (const char* device : {"n310", "n320"}) {
    open(device, {{"sim.faults", "failed-tune@0"}});
    EXPECT_FALSE(usrp->get_tx_sensor("lo_locked", channel).to_bool()) << device;
    EXPECT_LT(db_of(cable_gain()), -40);
    tx.reset();
    rx.reset();
    usrp.reset();
  }
}

TEST_F(UhdDriver, ItRefusesWhatAnN310Does) {
  emulator.emplace(EmulatorConfig{
      .device_args = {{"sim.device", "n310"}, {"sim.air", air}, {"sim.reference", "false"}}});
  const auto refusal = [&](const std::string& more) -> std::string {
    try {
      usrp = uhd::usrp::multi_usrp::make(emulator->uhd_arguments() + more);
      return "";
    } catch (const uhd::exception& error) {
      return error.what();
    }
  };
  EXPECT_THAT(refusal(",master_clock_rate=200e6"), testing::HasSubstr("master clock"));
  EXPECT_THAT(refusal(",clock_source=external"), testing::HasSubstr("external reference"));
  EXPECT_EQ(refusal(""), "");
  EXPECT_EQ(usrp->get_master_clock_rate(), 125e6);
}

}  // namespace
}  // namespace utralab::emulator
