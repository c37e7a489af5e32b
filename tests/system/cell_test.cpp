// Several UEs in a cell, and two cells for one UE, as processes on the simulated radio.
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "tests/system/program.h"

namespace utralab {
namespace {

using nlohmann::json;

class Cell : public testing::Test {
 protected:
  void TearDown() override { EXPECT_FALSE(air_exists(air)); }

  std::unique_ptr<Program> start(std::vector<std::string> words) const {
    words.insert(words.end(), {"--json", "--set=sim.clock=lockstep", "--set=sim.air=" + air,
                               "--set=cell.antennas=1", "--set=channel.model=flat"});
    return std::make_unique<Program>(words);
  }
  static json finish(Program& program) {
    const Outcome outcome = program.wait();
    EXPECT_EQ(outcome.status, 0) << outcome.errors;
    json report = json::parse(outcome.output);
    expect_clean(report);
    for (const json& ue : report.value("other_ues", json::array())) expect_clean(ue);
    return report;
  }
  static void expect_clean(const json& ue) {
    EXPECT_EQ(ue.at("payload_errors"), 0);
    EXPECT_GT(ue.at("goodput_mbps").get<double>(), 0.1);
  }
  json demo(std::vector<std::string> words) const {
    words.insert(words.begin(), {"utralab", "demo"});
    return finish(*start(words));
  }

  std::string air = unique_air();
};

TEST_F(Cell, ProportionalFairBeatsRoundRobin) {
  const auto total_mbps = [&](const std::string& scheduler) {
    const json report = demo({"--seconds=1.5", "--set=cell.ues=4", "--set=channel.geometry_db=8",
                              "--set=cell.scheduler=" + scheduler});
    EXPECT_EQ(report.at("other_ues").size(), 3U);
    return report.at("cell_goodput_mbps").get<double>();
  };
  EXPECT_GT(total_mbps("proportional-fair"), 1.2 * total_mbps("round-robin"));
}

// Category 6 takes five codes, so by time alone two thirds of them lie idle.
TEST_F(Cell, SharingByCodeUsesWhatASmallUeLeaves) {
  const auto total_mbps = [&](const std::string& category, const std::string& ues_per_tti) {
    return demo({"--seconds=0.5", "--set=cell.ues=2", "--set=channel.geometry_db=35",
                 "--set=ue.category=" + category, "--set=cell.ues_per_tti=" + ues_per_tti})
        .at("cell_goodput_mbps")
        .get<double>();
  };
  const double by_time = total_mbps("6", "1");
  EXPECT_GT(total_mbps("6", "2"), 1.7 * by_time);
  EXPECT_GT(total_mbps("14", "2"), 3 * by_time) << "64QAM ties each UE's codes to its HS-SCCH";
}

TEST_F(Cell, FixedFormatsTooWideToShareTakeTurns) {
  const json report = demo({"--seconds=0.4", "--set=cell.ues=2", "--set=cell.ues_per_tti=2",
                            "--set=channel.geometry_db=35", "--set=hsdsch.fixed=hset6-qpsk"});
  EXPECT_NEAR(report.at("cell_goodput_mbps").get<double>(), 3.2, 0.4);
}

TEST_F(Cell, OneUesRestartLeavesTheOthersAlone) {
  const auto end = [&](const char* program, int ue, std::vector<std::string> words = {}) {
    words.insert(words.begin(), {program, "--set=cell.ues=4", "--set=sim.nodes=5",
                                 "--set=cell.scheduler=round-robin", "--set=channel.geometry_db=30",
                                 "--set=ue.index=" + std::to_string(ue)});
    return start(words);
  };
  const auto nodeb = end("utralab-nodeb", 0);
  const std::array others{end("utralab-ue", 0), end("utralab-ue", 1), end("utralab-ue", 3)};
  end("utralab-ue", 2)->wait_for_console();  // Its destructor kills it.
  finish(*end("utralab-ue", 2, {"--seconds=0.6"}));
  for (const auto& other : others) other->press_ctrl_c();
  for (const auto& other : others) {
    const json report = finish(*other);
    EXPECT_EQ(report.at("sync_losses"), 0);
    EXPECT_LT(report.at("longest_data_gap_ms").get<double>(), 50);
  }
  nodeb->press_ctrl_c();
  finish(*nodeb);
}

TEST_F(Cell, FastSelectionBeatsAFixedCell) {
  const auto run = [&](const std::string& selection) {
    return demo({"--seconds=2", "--set=channel.speed_kmh=6", "--set=cell.selection=" + selection});
  };
  const json fixed = run("fixed");
  const json fast = run("fast");
  EXPECT_GT(fast.at("goodput_mbps").get<double>(), 1.3 * fixed.at("goodput_mbps").get<double>());
  EXPECT_EQ(fixed.at("nodeb").at("cell_switches"), 0);
  EXPECT_GT(fast.at("nodeb").at("cell_switches").get<int>(), 20);
  EXPECT_LT(fast.at("ue").at("lost_sdus"), fixed.at("ue").at("lost_sdus"));
}

// HARQ gives up some adaptive blocks when the other cell comes out of a fade, switch or no switch.
// It always gets this format through at a C/I of 0 dB, so any loss here would be the switch's.
TEST_F(Cell, ASwitchLosesAndRepeatsNothing) {
  const json report = demo({"--seconds=2", "--set=channel.speed_kmh=6", "--set=cell.selection=fast",
                            "--set=channel.geometry_db=30", "--set=hsdsch.fixed=hset3-qpsk"});
  EXPECT_GT(report.at("nodeb").at("cell_switches").get<int>(), 20);
  EXPECT_EQ(report.at("ue").at("lost_sdus"), 0);
}

TEST_F(Cell, ImpossibleCellsAreRefusedWithTheCause) {
  const std::vector<std::pair<std::vector<std::string>, std::string>> cases{
      {{"--set=cell.ues_per_tti=2"}, "needs cell.ues=2"},
      {{"--set=cell.ues=4", "--set=cell.pilot_code=9"}, "leaves codes for 3 UEs"},
      {{"--set=cell.ues=2", "--set=service=dch"}, "needs cell.ues=1"},
      {{"--set=cell.selection=fast", "--set=cell.antennas=4"}, "cell.antennas=1 or 2"},
      {{"--set=cell.selection=fast", "--set=cell.antennas=2", "--set=txdiv.scheme=mode1"},
       "the FBI bits name the cell"}};
  for (auto [words, cause] : cases) {
    words.insert(words.begin(), {"utralab", "demo", "--seconds=0.1"});
    const Outcome outcome = Program(words).wait();
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.errors, testing::HasSubstr(cause));
  }
}

TEST(CellInMultipath, EachUeCancelsTheOthersDedicatedChannels) {
  const auto report = [](const std::string& cancellation) {
    return json::parse(
        Program({"utralab", "demo", "--seconds=2", "--json", "--set=sim.clock=lockstep",
                 "--set=cell.ues=3", "--set=channel.model=veh-a", "--set=channel.geometry_db=25",
                 "--set=ue.cancellation=" + cancellation})
            .wait()
            .output);
  };
  EXPECT_GT(report("true").at("cell_goodput_mbps").get<double>(),
            1.8 * report("false").at("cell_goodput_mbps").get<double>());
}

TEST(OverloadedDemo, SaysSoOnceAndStepsDown) {
  // No host carries this with no vector instructions.
  const Outcome outcome =
      Program({"utralab", "demo", "--seconds=2", "--json", "--set=runtime.instruction_set=portable",
               "--set=channel.model=veh-a", "--set=ue.antennas=4", "--set=cell.rx_antennas=4"})
          .wait();
  const json report = json::parse(outcome.output);
  EXPECT_EQ(report.at("overloaded"), true);
  EXPECT_EQ(outcome.status, report.at("goodput_mbps") > 0 ? 0 : 1);
  EXPECT_THAT(outcome.errors, testing::HasSubstr("sim.clock=lockstep"));
  EXPECT_EQ(outcome.errors.find("host is overloaded"), outcome.errors.rfind("host is overloaded"));
  EXPECT_GT(report.at("ue").at("step_downs"), 0);
  if (report.at("ue").at("realtime") == true) {
    EXPECT_THAT(outcome.errors, testing::Not(testing::HasSubstr("llow real-time priority")));
  }
}

}  // namespace
}  // namespace utralab
