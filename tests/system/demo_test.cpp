// The real programs on the simulated radio.
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include <csignal>
#include <cstring>
#include <numbers>

#include "tests/support/plain_despreader.h"
#include "tests/system/program.h"

namespace utralab {
namespace {

using nlohmann::json;
using testing::HasSubstr;

/// Every test also checks that its air leaves no shared memory.
class Demo : public testing::Test {
 protected:
  void TearDown() override { EXPECT_FALSE(air_exists(air)); }

  std::vector<std::string> lockstep(std::vector<std::string> words) const {
    words.insert(words.end(), {"--set=sim.clock=lockstep", "--set=sim.air=" + air});
    return words;
  }
  std::vector<std::string> demo(std::vector<std::string> words) const {
    words.insert(words.begin(), {"utralab", "demo"});
    return lockstep(words);
  }
  /// Parsing fails unless standard output is one JSON value and nothing else.
  static json report_of(const Outcome& outcome) {
    EXPECT_EQ(outcome.status, 0) << outcome.errors;
    return json::parse(outcome.output);
  }
  json run_demo(std::vector<std::string> words) const {
    words.emplace_back("--json");
    return report_of(Program(demo(words)).wait());
  }

  std::string air = unique_air();
};

json without_host_figures(json report) {
  for (json* part : {&report["nodeb"], &report["ue"], &report}) {
    for (const char* key : {"wall_seconds", "cpu_seconds", "peak_memory_mb", "settings", "seed"}) {
      part->erase(key);
    }
  }
  return report;
}

TEST_F(Demo, TheLinkComesUpAndCarriesData) {
  const json report = run_demo({"--seconds=1.5"});
  EXPECT_EQ(report.at("air_seconds"), 1.5);
  EXPECT_EQ(report.at("slots"), 2250);
  EXPECT_EQ(report.at("late_slots"), 0);
  EXPECT_LT(report.at("link_up_ms").get<double>(), 1000);
  EXPECT_EQ(report.at("sync_losses"), 0);
  EXPECT_EQ(report.at("payload_errors"), 0);
  EXPECT_GT(report.at("goodput_mbps").get<double>(), 1);
  EXPECT_GT(report.at("acks_received").get<int>(), 100);
  EXPECT_GT(report.at("mean_cqi").get<double>(), 10);
  EXPECT_LT(report.at("first_tx_bler").get<double>(), 0.3);
  EXPECT_EQ(report.at("settings").at("sim.clock"), "lockstep");
}

TEST_F(Demo, TheSeedFixesEveryFigureWhateverTheThreads) {
  const json first = without_host_figures(run_demo({"--seconds=1", "--seed=5"}));
  for (const std::string threads : {"true", "false"}) {
    EXPECT_EQ(first, without_host_figures(
                         run_demo({"--seconds=1", "--seed=5", "--set=runtime.rx_thread=" + threads,
                                   "--set=runtime.tx_thread=" + threads})));
  }
  EXPECT_NE(first, without_host_figures(run_demo({"--seconds=1", "--seed=6"})));
}

TEST_F(Demo, WithoutAnUplinkNoAckArrives) {
  EXPECT_EQ(run_demo({"--seconds=1", "--set=channel.uplink=false"}).at("acks_received"), 0);
}

TEST_F(Demo, AUeWithoutACellFailsAndStillReports) {
  const Outcome outcome = Program(lockstep({"utralab-ue", "--seconds=1", "--json"})).wait();
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.errors, HasSubstr("the link never came up"));
  EXPECT_TRUE(json::parse(outcome.output).at("link_up_ms").is_null());
}

TEST_F(Demo, CtrlCStopsItWithASummary) {
  Program program(demo({}));
  program.wait_for_console();
  EXPECT_TRUE(air_exists(air));
  program.press_ctrl_c();
  const Outcome outcome = program.wait();
  EXPECT_EQ(outcome.status, 0) << outcome.errors;
  EXPECT_THAT(outcome.output, testing::ContainsRegex("sync_losses +0\n"));
}

TEST_F(Demo, AnEndThatWaitsForItsPeerStopsOnSigterm) {
  Program program(lockstep({"utralab-nodeb", "--set=sim.nodes=2", "--json"}));
  wait_until([&] { return air_exists(air); });
  kill(program.pid(), SIGTERM);
  const json report = report_of(program.wait());
  EXPECT_EQ(report.at("air_seconds"), 0);
  EXPECT_EQ(report.at("interrupted"), true);
}

TEST_F(Demo, ItFailsWhenAnEndIsKilled) {
  Program program(demo({}));
  program.wait_for_console();
  const std::vector<pid_t> ends = program.children();
  ASSERT_EQ(ends.size(), 2U);
  kill(ends.back(), SIGKILL);
  const Outcome outcome = program.wait();
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.errors, HasSubstr("was killed"));
}

TEST_F(Demo, TheEndsLeaveWhenItIsKilled) {
  Program program(demo({}));
  program.wait_for_console();
  kill(program.pid(), SIGKILL);
  EXPECT_EQ(program.wait().status, -SIGKILL);
  EXPECT_NO_THROW(wait_until([&] { return !air_exists(air); }));
}

TEST_F(Demo, TheLiveClockRunsForExactlyTheTimeAsked) {
  const json report = report_of(Program({"utralab", "demo", "--seconds=0.3", "--json",
                                         "--set=runtime.realtime=false", "--set=sim.air=" + air})
                                    .wait());
  EXPECT_EQ(report.at("nodeb").at("air_seconds"), 0.3);
  EXPECT_EQ(report.at("ue").at("air_seconds"), 0.3);
}

TEST_F(Demo, ItsRecordedAntennasCarryTheFourPilots) {
  constexpr double kGain = 1.5;
  const ScratchFolder folder;
  run_demo({"--seconds=0.15", "--record=" + folder.path().string(), "--set=cell.scrambling_code=77",
            "--set=cell.pilot_gain=1.5"});
  const std::string bytes = file_contents(folder.path() / "nodeb-tx.sigmf-data");
  std::vector<std::complex<float>> interleaved(bytes.size() / 8);
  std::memcpy(interleaved.data(), bytes.data(), bytes.size());
  // The 14th frame, when the link is up. All pilots together are 10 dB under an RMS of 0.2.
  const std::complex<double> unit =
      std::polar(0.2 * std::sqrt(0.1 / 4 / (kGain * kGain + 1)), std::numbers::pi / 4);
  for (int antenna = 0; antenna < 4; ++antenna) {
    plain::Samples samples;
    for (int i = 13 * 76800; i < 14 * 76800 + 100; ++i)
      samples.emplace_back(interleaved.at(4 * i + antenna));
    const plain::Samples chips = plain::chips_of(samples, 24);
    const plain::Samples first = plain::despread(chips, 77, 256, 0);
    const plain::Samples second = plain::despread(chips, 77, 256, 2);
    for (int n = 1; n < 150; n += n % 10 == 9 ? 2 : 1) {
      const double pattern = antenna < 2 || n % 4 == 0 || n % 4 == 3 ? 1 : -1;
      ASSERT_LT(std::abs(first[n] / unit - kGain * pattern), 0.02) << antenna << ", " << n;
      ASSERT_LT(std::abs(second[n] / unit - (antenna % 2 == 0 ? pattern : -pattern)), 0.02)
          << antenna << ", " << n;
    }
  }
}

TEST_F(Demo, RecordsFourWholeStreamsAndKeepsThem) {
  const ScratchFolder folder;
  const std::vector<std::string> arguments{"--seconds=0.02", "--record=" + folder.path().string()};
  run_demo(arguments);
  for (const auto& [name, antennas, carrier_hz] : {std::tuple{"nodeb-tx", 4U, 2140e6},
                                                   {"nodeb-rx", 2U, 1950e6},
                                                   {"ue-tx", 1U, 1950e6},
                                                   {"ue-rx", 1U, 2140e6}}) {
    const std::string stem = folder.path() / name;
    const json meta = json::parse(file_contents(stem + ".sigmf-meta"));
    EXPECT_EQ(meta.at("global").at("core:datatype"), "cf32_le");
    EXPECT_EQ(meta.at("global").at("core:num_channels"), antennas);
    ASSERT_EQ(meta.at("captures").size(), 1U);
    EXPECT_EQ(meta["captures"][0].at("core:global_index"), 0);
    EXPECT_EQ(meta["captures"][0].at("core:frequency"), carrier_hz);
    EXPECT_EQ(std::filesystem::file_size(stem + ".sigmf-data"), 153600U * 8 * antennas);
  }

  const Outcome again = Program(demo(arguments)).wait();
  EXPECT_EQ(again.status, 2);
  EXPECT_THAT(again.errors, HasSubstr("--force"));
  EXPECT_EQ(run_demo({arguments[0], arguments[1], "--force"}).at("air_seconds"), 0.02);
}

}  // namespace
}  // namespace utralab
