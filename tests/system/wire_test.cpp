// The real programs through UHD's own RFNoC driver, in real time. These tests run one at a time,
// and judge by what the emulator saw.
#include <fmt/core.h>
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include <csignal>
#include <numeric>
#include <thread>

#include "tests/system/web_client.h"
#include "tests/tools/emulator/private_network.h"
#include "tools/emulator/emulator.h"

namespace utralab {
namespace {

using testing::HasSubstr;

/// A host that is busy can spoil a run by itself. A program that does not recover spoils them all.
constexpr int kWireAttempts = 3;

struct WireFault {
  const char* name;
  const char* kind;  ///< Of sim.faults. With none, the process is really stopped.
  double duration_s;
  int count;
  const char* console;  ///< The name by which the Node B must call it.
};

void PrintTo(const WireFault& fault, std::ostream* stream) { *stream << fault.name; }

class WireRecovery : public InPrivateNetwork, public testing::WithParamInterface<WireFault> {
 protected:
  static constexpr double kMostRecoveryS = 0.2;
  static constexpr double kFaultPeriodS = 0.3;

  /// Empty if all went well. The first fault comes `first_s` after the emulator has started.
  static std::string complaints(double first_s) {
    const WireFault fault = GetParam();
    std::vector<double> starts_s(fault.count);
    std::string list;
    for (int n = 0; n < fault.count; ++n) {
      starts_s[n] = first_s + n * kFaultPeriodS;
      if (*fault.kind != '\0')
        list += fmt::format("{}@{}+{};", fault.kind, starts_s[n], fault.duration_s);
    }
    emulator::Emulator radio({.device_args = {{"sim.device", "n310"},
                                              {"sim.air", unique_air()},
                                              {"role", "nodeb"},
                                              {"sim.restart_tick", "0"},
                                              {"sim.faults", list}},
                              .realtime_priority = 42});
    const auto sleep_until = [&](double air_s) {
      std::this_thread::sleep_for(std::chrono::duration<double>(air_s - radio.air_seconds()));
    };
    // To see that another build fails, name its program in UTRALAB_TEST_NODEB.
    const char* other = std::getenv("UTRALAB_TEST_NODEB");
    Program nodeb({other != nullptr ? other : "utralab-nodeb", "--set=radio.profile=n310",
                   "--set=radio.args=addr=127.0.0.1", "--set=radio.downlink_hz=2140e6",
                   "--set=radio.tx_gain_db=30", "--set=radio.tx_lead_us=4000", "--dashboard=off"});
    if (*fault.kind == '\0') {
      sleep_until(first_s);
      kill(nodeb.pid(), SIGSTOP);
      sleep_until(first_s + fault.duration_s);
      starts_s[0] = radio.air_seconds() - fault.duration_s;
      kill(nodeb.pid(), SIGCONT);
    }
    sleep_until(starts_s.back() + fault.duration_s + kFaultPeriodS);
    nodeb.press_ctrl_c();
    const Outcome outcome = nodeb.wait();
    const nlohmann::ordered_json streams = radio.finish().at("streams");

    std::string text =
        outcome.status == 0 ? "" : outcome.errors.substr(outcome.errors.rfind("utralab"));
    if (outcome.output.find(fault.console) == std::string::npos)
      text += "The fault is not named.\n";
    double longest_s = 0;
    for (const double start_s : starts_s) {
      const double end_s = start_s + fault.duration_s;
      longest_s = std::max({longest_s, resumed_s(streams.at("tx_gaps_s"), start_s, end_s) - end_s,
                            resumed_s(streams.at("rx_gaps_s"), start_s, end_s) - end_s});
    }
    fmt::print("{}: both streams were whole {:.0f} ms after the fault\n", fault.name,
               1e3 * longest_s);
    if (longest_s > kMostRecoveryS) text += fmt::format("It took {} s.\n", longest_s);
    if (!(streams.at("tx_start_s") < first_s) || streams.at("tx_start_s").is_null()) {
      text += "It was not yet on the air.\n";
    }
    std::vector<int> ticks(fault.count);
    std::iota(ticks.begin(), ticks.end(), 0);
    if (fault.count > 1 && streams.at("restart_ticks") != ticks) {
      text += "It restarted at the ticks " + streams.at("restart_ticks").dump();
    }
    return text;
  }

  /// The end of the last gap that begins by the time that a fault can show. Transmission has a gap
  /// for as long as any antenna is silent, or is not at its timestamps.
  static double resumed_s(const nlohmann::ordered_json& gaps, double start_s, double end_s) {
    constexpr double kShowsWithinS = 0.07;
    double resumed = start_s;
    for (const auto& gap : gaps) {
      if (gap.at(0) > end_s + kShowsWithinS) break;
      resumed = gap.at(1).is_null() ? HUGE_VAL : std::max(resumed, gap.at(1).get<double>());
    }
    return resumed;
  }
};

INSTANTIATE_TEST_SUITE_P(
    Wire, WireRecovery,
    testing::Values(WireFault{"stopped_30_ms", "", 0.03, 1, "stall"},
                    WireFault{"stopped_400_ms", "", 0.4, 1, "underflow"},
                    WireFault{"stall_400_ms", "stall", 0.4, 1, "overflow"},
                    WireFault{"overflow_at_each_tick", "overflow", 1e-4, 16, "overflow"},
                    WireFault{"lost_packet", "lost-packet", 1e-4, 1, "lost packet"},
                    WireFault{"lost_rx_packet", "lost-rx-packet", 1e-4, 1, "lost packet"},
                    WireFault{"late", "late", 0.002, 1, "late packet"},
                    WireFault{"rx_hang", "rx-hang", 0.01, 1, "receiver restart"},
                    WireFault{"tx_hang", "tx-hang", 0.01, 1, "transmitter restart"}));

TEST_P(WireRecovery, AllAntennasAreOnTheAirAgainAndTheFaultIsNamed) {
  std::string text;
  for (int attempt = 0; attempt < kWireAttempts; ++attempt) {
    if ((text = complaints(1 << attempt)).empty()) break;
  }
  EXPECT_EQ(text, "");
}

class WireDemo : public InPrivateNetwork {
 protected:
  static std::vector<std::string> on_the_wire(std::vector<std::string> words) {
    words.insert(words.begin(), "utralab");
    words.insert(words.end(), {"--json", "--set=sim.transport=wire"});
    return words;
  }
};

TEST_F(WireDemo, ClosesTheLoopAndCarriesDataOnBothDevices) {
  for (const char* profile : {"n310", "n320"}) {
    nlohmann::json report;
    for (int attempt = 0; attempt < kWireAttempts && !(report["acks_received"] > 100); ++attempt) {
      const Outcome outcome =
          Program(
              on_the_wire({"demo", "--seconds=2", fmt::format("--set=radio.profile={}", profile),
                           fmt::format("--set=radio.tx_lead_us={}", 1000 << attempt)}))
              .wait();
      ASSERT_LT(outcome.status, 2) << outcome.errors;
      EXPECT_THAT(outcome.errors, testing::Not(testing::ContainsRegex("LL|no neighbour")));
      report = nlohmann::json::parse(outcome.output);
      EXPECT_EQ(report.at("payload_errors"), 0);
    }
    EXPECT_GT(report.at("acks_received"), 100) << profile;
    EXPECT_GT(report.at("goodput_mbps"), 0);
    const nlohmann::json& emulator = report.at("emulator");
    EXPECT_GT(emulator.at("tx_samples_on_air"), 7.68e6);
    EXPECT_EQ(emulator.at("tx_samples_mistuned"), 0);
    EXPECT_EQ(emulator.at("malformed_packets"), 0);
  }
}

TEST_F(WireDemo, ItsDashboardIsOnTheHostsNetworkAndChangesTheChannel) {
  Program demo(on_the_wire(
      {"demo", "--seconds=600", "--set=radio.profile=n320", "--set=radio.tx_lead_us=4000"}));
  const std::string url = dashboard_url(demo);
  EXPECT_THROW(WebClient{49601}, std::exception) << "the emulator is in the demo's namespace";
  const Outcome change =
      Program({"utralab", "ctl", "--at=" + url, "--set=channel.speed_kmh=30"}).wait();
  EXPECT_EQ(change.status, 0) << change.errors;
  wait_until([&] {
    const auto ends =
        nlohmann::json::parse(web_request(port_of(url), "GET /api/state").body)["ends"];
    return ends.size() == 2 && ends[0]["settings"].value("channel.speed_kmh", 0.0) == 30;
  });
  demo.press_ctrl_c();
  EXPECT_EQ(nlohmann::json::parse(demo.wait().output).at("emulator").at("clients"), 1);
}

TEST_F(WireDemo, CheckMeasuresTheDelayThatIsSet) {
  const Outcome outcome = Program(on_the_wire({"check", "--pose", "--set=radio.profile=n310",
                                               "--set=sim.host_delay_us=1000"}))
                              .wait();
  EXPECT_GT(nlohmann::json::parse(outcome.output).at("round_trip_us"), 2000) << outcome.output;
}

TEST_F(WireDemo, WhatCannotGoOnTheWireIsRefusedWithARemedy) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"radio.profile=utrasim", "n310 or n320"},
      {"radio.profile=x310", "n310 or n320"},
      {"sim.clock=lockstep", "sim.clock=live"}};
  for (const auto& [setting, remedy] : cases) {
    const Outcome outcome =
        Program(on_the_wire({"demo", "--set=radio.profile=n310", "--set=" + setting})).wait();
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.errors, HasSubstr(remedy));
  }
  const Outcome by_hand = Program({"utralab-nodeb", "--set=sim.transport=wire"}).wait();
  EXPECT_EQ(by_hand.status, 2);
  EXPECT_THAT(by_hand.errors, HasSubstr("utralab emulate"));
}

}  // namespace
}  // namespace utralab
