// The hardware path, with the simulated radio posing as each profile's USRP. Every command here is
// the demo, or is given radio.pose.
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "tests/system/program.h"

namespace utralab {
namespace {

using nlohmann::json;
using testing::HasSubstr;
using BenchWords = std::vector<std::string>;

BenchWords posed(BenchWords command, const std::string& profile, const BenchWords& settings) {
  command.insert(command.end(), {"--set=sim.clock=lockstep", "--set=radio.profile=" + profile});
  if (command.at(1) != "demo") command.emplace_back("--set=radio.pose=true");
  for (const std::string& setting : settings) command.push_back("--set=" + setting);
  return command;
}

Outcome posed_demo(const std::string& profile, const BenchWords& settings,
                   const std::string& seconds = "0.4") {
  return Program(posed({"utralab", "demo", "--json", "--seconds", seconds}, profile, settings))
      .wait();
}

json posed_report(const std::string& command, const std::string& profile,
                  const BenchWords& settings, int status) {
  const Outcome outcome = Program(posed({"utralab", command, "--json"}, profile, settings)).wait();
  EXPECT_EQ(outcome.status, status) << outcome.output << outcome.errors;
  return json::parse(outcome.output);
}

void expect_working_link(const Outcome& outcome) {
  ASSERT_EQ(outcome.status, 0) << outcome.errors;
  const json report = json::parse(outcome.output);
  EXPECT_LT(report["link_up_ms"].get<double>(), 200);
  EXPECT_GT(report["goodput_mbps"].get<double>(), 5);
  EXPECT_GT(report["acks_received"].get<int>(), 50);
  EXPECT_EQ(report["payload_errors"], 0);
  EXPECT_EQ(report["sync_losses"], 0);
  EXPECT_EQ(report["late_slots"], 0);
}

json finding_on(const json& report, const std::string& subject) {
  for (const json& finding : report["findings"]) {
    if (finding["subject"] == subject) return finding;
  }
  return {{"verdict", "absent"}, {"text", ""}, {"remedy", ""}};
}

TEST(Bench, EveryProfileBringsTheLinkUp) {
  int profiles = 0;
  for (const auto& file : std::filesystem::directory_iterator(UTRALAB_SOURCE_DIR "/fpga_cfg")) {
    if (file.path().extension() != ".toml") continue;
    SCOPED_TRACE(file.path());
    expect_working_link(posed_demo(file.path().stem(), {}));
    ++profiles;
  }
  EXPECT_GE(profiles, 7);
}

TEST(Bench, AB210RunsUnequalAntennaCountsWithASpareChannel) {
  expect_working_link(posed_demo("b210", {"ue.antennas=2", "cell.rx_antennas=1"}));
}

TEST(Bench, EachRefusalNamesItsRemedy) {
  struct Case {
    std::string profile;
    BenchWords settings;
    std::string cause;
    std::string remedy;
  };
  const std::vector<Case> cases{
      {"x310", {"radio.args=master_clock_rate=200e6"}, "7.69231 Msps", "make it 184.32e6"},
      {"n310", {"radio.args=master_clock_rate=184.32e6"}, "could not open", "make it 122.88e6"},
      {"b210", {"radio.args=master_clock_rate=61.44e6"}, "master clock", "make it 30.72e6"},
      {"x310-dual", {"sim.reference=false"}, "board 1", "10 MHz source to REF IN"},
      {"b210", {"radio.clock_source=external", "sim.reference=false"}, "not lock", "REF IN"},
      {"x410", {"radio.clock_source=external", "sim.reference=false"}, "not lock", "REF IN"},
      {"x310-dual", {"sim.pps=false"}, "board 1", "PPS IN"},
      {"x310-dual", {"radio.time_source=internal"}, "several boards", "to external"},
      {"b210", {"cell.antennas=4"}, "the B210 has 2", "set cell.antennas to 2"},
      {"n320", {"ue.antennas=4"}, "the N320 has 2", "set ue.antennas to 2"},
      {"n320", {"radio.tx_gain_db=70"}, "cannot be 70", "from 0 to 60"},
  };
  for (const Case& refused : cases) {
    const Outcome outcome = posed_demo(refused.profile, refused.settings);
    EXPECT_EQ(outcome.status, 2) << refused.settings.front();
    EXPECT_THAT(outcome.errors,
                testing::AllOf(HasSubstr(refused.cause), HasSubstr(refused.remedy)));
  }
}

TEST(Bench, ARunningEndWarnsOfADeadAntenna) {
  const Outcome outcome = posed_demo("n320", {"sim.dead_antenna=2"}, "1.05");
  const json report = json::parse(outcome.output);
  EXPECT_EQ(report["nodeb"]["dead_antennas"], 1);
  EXPECT_EQ(report["ue"]["dead_antennas"], 0);
  EXPECT_THAT(outcome.errors, HasSubstr("dead antenna"));
}

TEST(Bench, CheckReadsTheRadioBackAndFindsADeadAntenna) {
  const BenchWords settings{"sim.dead_antenna=2", "radio.downlink_uarfcn=2937", "ue.category=12"};
  const Outcome outcome = Program(posed({"utralab", "check", "--json"}, "n310", settings)).wait();
  const json report = json::parse(outcome.output);
  // Warnings alone give status 0. The one problem allowed is a slow host.
  const int problems = finding_on(report, "CPU load")["verdict"] == "problem" ? 1 : 0;
  EXPECT_EQ(report["problems"], problems) << outcome.output;
  EXPECT_EQ(outcome.status, problems);
  EXPECT_THAT(finding_on(report, "radio")["text"].get<std::string>(),
              HasSubstr("N310: master clock 122.88 MHz, 7.68 Msps on 882.4 MHz"));
  EXPECT_EQ(finding_on(report, "transmitter")["verdict"], "warning");
  EXPECT_EQ(finding_on(report, "antenna 1")["verdict"], "ok");
  EXPECT_EQ(finding_on(report, "antenna 2")["verdict"], "warning");
  EXPECT_NE(finding_on(report, "CPU load")["verdict"], "absent");
}

TEST(Bench, CheckListsEveryProblemWithItsRemedy) {
  const json b210 = posed_report("check", "b210", {}, 1);
  EXPECT_EQ(b210["problems"], 2);
  EXPECT_THAT(finding_on(b210, "antennas")["remedy"].get<std::string>(),
              HasSubstr("cell.antennas"));
  EXPECT_THAT(finding_on(b210, "feedback delay")["remedy"].get<std::string>(),
              HasSubstr("txdiv.delay_slots=4"));
  const json pair = posed_report("check", "x310-dual", {"sim.reference=false"}, 1);
  EXPECT_THAT(finding_on(pair, "radio")["remedy"].get<std::string>(), HasSubstr("REF IN"));
}

TEST(Bench, CalibrationFindsTheDelaysAndItsFileRemovesThem) {
  const BenchWords flawed{"sim.impairments=b210", "sim.chain_delay_ns=90",
                          "radio.tx_offset_samples=0"};
  const json bare = posed_report("calibrate", "n310", flawed, 0);
  EXPECT_NEAR(bare["tx_offset_samples"].get<double>(), 50 + 4, 0.02);  // The flaws' filter adds 4.
  for (int i = 0; i < 4; ++i) EXPECT_NEAR(bare["tx"][i]["delay_ns"].get<double>(), 90 * i, 2);

  const ScratchFolder folder;
  const std::string file = folder.write(
      "timing.toml", Program(posed({"utralab", "calibrate"}, "n310", flawed)).wait().output);
  const json corrected =
      json::parse(Program(posed({"utralab", "calibrate", "--json", "--config", file}, "n310",
                                {flawed[0], flawed[1]}))
                      .wait()
                      .output);
  ASSERT_EQ(corrected["residuals_samples"].size(), 4);
  for (const json& late : corrected["residuals_samples"]) EXPECT_NEAR(late.get<double>(), 0, 0.03);
  EXPECT_NEAR(corrected["tx"][3]["delay_ns"].get<double>(), 270, 2);
}

TEST(Bench, CalibrationRefusesADeadAntennaAndAMissingCable) {
  const json dead = posed_report("calibrate", "x410", {"sim.dead_antenna=1"}, 1);
  EXPECT_EQ(finding_on(dead, "transmit 1")["verdict"], "problem");
  EXPECT_EQ(finding_on(dead, "receive 1")["verdict"], "warning");
  EXPECT_EQ(finding_on(dead, "transmit 2")["verdict"], "ok");
  const json open = posed_report("calibrate", "utrasim", {"radio.args=sim.loopback=false"}, 1);
  EXPECT_EQ(finding_on(open, "loopback")["verdict"], "problem");
  EXPECT_TRUE(open["tx_offset_samples"].is_null());
}

}  // namespace
}  // namespace utralab
