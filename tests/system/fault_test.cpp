// The real programs under a radio's flaws and faults, and with either of them killed.
#include <fmt/core.h>
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include <csignal>
#include <memory>

#include "tests/system/program.h"

namespace utralab {
namespace {

using nlohmann::json;

constexpr double kRecoveryMs = 200;
constexpr double kRestartRecoveryMs = 1000;

class Faults : public testing::Test {
 protected:
  void TearDown() override { EXPECT_FALSE(air_exists(air)); }

  std::unique_ptr<Program> start(std::vector<std::string> words,
                                 const std::vector<std::string>& settings) const {
    words.insert(words.end(), {"--json", "--set=sim.clock=lockstep", "--set=sim.air=" + air});
    for (const std::string& setting : settings) words.push_back("--set=" + setting);
    return std::make_unique<Program>(words);
  }
  json finish(Program& program) {
    const Outcome outcome = program.wait();
    EXPECT_EQ(outcome.status, 0) << outcome.errors;
    console = outcome.errors;
    json report = json::parse(outcome.output);
    EXPECT_EQ(report.at("payload_errors"), 0);
    return report;
  }
  json demo(double seconds, const std::vector<std::string>& settings) {
    return finish(*start({"utralab", "demo", fmt::format("--seconds={}", seconds)}, settings));
  }

  std::string air = unique_air();
  std::string console;
};

TEST_F(Faults, AB210sFlawsAndTenPpmCostUnderATenthOfTheGoodput) {
  const double ideal_mbps = demo(1, {}).at("goodput_mbps");
  for (const int ppm : {10, -10}) {
    const json report = demo(1, {"sim.impairments=b210", fmt::format("sim.ue_ppm={}", ppm)});
    EXPECT_GT(report.at("goodput_mbps").get<double>(), 0.9 * ideal_mbps);
    EXPECT_EQ(report.at("sync_losses"), 0);
    EXPECT_NEAR(report.at("ue").at("frequency_offset_hz").get<double>(), -2140 * ppm, 100);
  }
}

TEST_F(Faults, GainControlSavesALinkThatWouldClip) {
  std::vector<std::string> settings{"sim.converter_bits=12", "radio.tx_gain_db=20"};
  const json controlled = demo(0.4, settings).at("ue");
  settings.emplace_back("radio.agc=false");
  const json fixed = demo(0.4, settings).at("ue");
  EXPECT_LT(controlled.at("rx_gain_db").get<double>(), -15);
  EXPECT_EQ(fixed.at("rx_gain_db"), 0);
  EXPECT_GT(fixed.at("clipped_blocks").get<int>(), 1000);
  EXPECT_GT(controlled.at("goodput_mbps").get<double>(),
            2 * fixed.at("goodput_mbps").get<double>());
}

struct FaultCase {
  const char* kind;
  const char* end;
  double duration_s;
  const char* counter;  ///< What that end must report.
};

void PrintTo(const FaultCase& fault, std::ostream* stream) {  // NOLINT: GoogleTest's name.
  *stream << fault.kind << "_" << fault.end << "_" << fault.duration_s;
}

class OneFault : public Faults, public testing::WithParamInterface<FaultCase> {};

INSTANTIATE_TEST_SUITE_P(Each, OneFault,
                         testing::Values(FaultCase{"late", "nodeb", 0.03, "late_packets"},
                                         FaultCase{"late", "ue", 0.03, "late_packets"},
                                         FaultCase{"underflow", "nodeb", 0.001, "underflows"},
                                         FaultCase{"underflow", "ue", 0.001, "underflows"},
                                         FaultCase{"overflow", "nodeb", 0.05, "overflows"},
                                         FaultCase{"overflow", "ue", 0.05, "overflows"},
                                         FaultCase{"stall", "nodeb", 0.3, "overflows"},
                                         FaultCase{"stall", "ue", 0.08, "late_packets"},
                                         FaultCase{"fade", "nodeb", 0.3, "sync_losses"},
                                         FaultCase{"fade", "ue", 0.3, "sync_losses"}));

TEST_P(OneFault, IsExplainedAndDataFlowsAgainSoon) {
  const auto [kind, end, duration_s, counter] = GetParam();
  const json report =
      demo(0.5 + duration_s, {fmt::format("sim.faults={}@{}:0.25+{}", kind, end, duration_s)});
  // A gap that is still open at the end of the run counts too, and would be longer than this.
  EXPECT_LT(report.at("longest_data_gap_ms").get<double>(), 1000 * duration_s + kRecoveryMs);
  EXPECT_GT(report.at(end).at(counter).get<int>(), 0);
  int explained = 0;
  for (const json& trouble : report.at(end).at("troubles")) {
    EXPECT_THAT(console, testing::HasSubstr(trouble.at("remedy")));
    if (trouble.at("counter") == counter) ++explained;
  }
  EXPECT_EQ(explained, 1);
}

TEST_F(Faults, BothEndsMayFailAtOnceAndFaultsMayOverlap) {
  const json report =
      demo(0.7, {"sim.faults=overflow@0.2, stall@ue:0.24+0.11, overflow@nodeb:0.2501, late@0.3"});
  EXPECT_LT(report.at("longest_data_gap_ms").get<double>(), 150 + kRecoveryMs);
  EXPECT_GT(report.at("longest_data_gap_ms").get<double>(), 140);
}

TEST_F(Faults, TheSeedFixesRandomFaultsAndGainStepsWhateverTheThreads) {
  std::vector<json> reports;
  for (const std::string threads : {"true", "false"}) {
    reports.push_back(
        demo(1.55, {"sim.fault_rate_hz=20", "sim.impairments=b210", "radio.tx_gain_db=10",
                    "runtime.rx_thread=" + threads, "runtime.tx_thread=" + threads}));
  }
  EXPECT_GT(reports[0].at("late_slots").get<int>(), 0);
  EXPECT_LT(reports[0].at("ue").at("rx_gain_db").get<double>(), 0);
  for (const char* key : {"goodput_mbps", "mean_cqi", "acks_received", "longest_data_gap_ms"}) {
    EXPECT_EQ(reports[0].at(key), reports[1].at(key)) << key;
  }
}

TEST_F(Faults, OnTheLiveClockAStallIsReal) {
#ifdef __SANITIZE_ADDRESS__
  GTEST_SKIP() << "a sanitized program never keeps up, so it has no steady stream to stall";
#endif
  Program nodeb({"utralab-nodeb", "--seconds=1", "--json", "--set=sim.air=" + air,
                 "--set=runtime.realtime=false", "--set=sim.faults=stall@0+0.9"});
  const json report = finish(nodeb);
  EXPECT_GT(report.at("overflows").get<int>(), 0);
  // The stream runs dry, unless the host was so busy that even its first packets were late.
  EXPECT_GT(report.at("underflows").get<int>() + report.at("late_packets").get<int>(), 0);
}

TEST_F(Faults, ANodeBServesAUeThatIsKilledAndComesBack) {
  const auto nodeb = start({"utralab-nodeb"}, {"sim.nodes=2"});
  start({"utralab-ue"}, {})->wait_for_console();  // Its destructor kills it.
  const json ue = finish(*start({"utralab-ue", "--seconds=1"}, {}));
  EXPECT_LT(ue.at("link_up_ms").get<double>(), kRestartRecoveryMs);
  EXPECT_GT(ue.at("goodput_mbps").get<double>(), 1);
  nodeb->press_ctrl_c();
  finish(*nodeb);
}

TEST_F(Faults, AUeFindsANodeBThatIsKilledAndComesBack) {
  const auto ue = start({"utralab-ue"}, {"sim.nodes=2"});
  start({"utralab-nodeb"}, {})->wait_for_console();
  const json nodeb = finish(*start({"utralab-nodeb", "--seconds=1"}, {}));
  EXPECT_LT(nodeb.at("link_up_ms").get<double>(), kRestartRecoveryMs);
  EXPECT_GT(nodeb.at("goodput_mbps").get<double>(), 1);
  ue->press_ctrl_c();
  EXPECT_GT(finish(*ue).at("sync_losses").get<int>(), 0);
}

TEST_F(Faults, WhatACrashOfBothEndsLeavesDoesNotBlockTheNextRun) {
  {
    const auto ue = start({"utralab-ue"}, {"sim.nodes=2"});
    start({"utralab-nodeb"}, {})->wait_for_console();
  }
  EXPECT_GT(demo(0.3, {}).at("goodput_mbps").get<double>(), 1);
}

}  // namespace
}  // namespace utralab
