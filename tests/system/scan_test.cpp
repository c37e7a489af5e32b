// utralab scan and utralab-ue --replay, on what the real programs send and record.
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "tests/system/program.h"

namespace utralab {
namespace {

using nlohmann::json;
using ::testing::HasSubstr;

json json_of_success(const std::vector<std::string>& words) {
  const Outcome outcome = Program(words).wait();
  EXPECT_EQ(outcome.status, 0) << outcome.errors;
  return json::parse(outcome.output);
}

void expect_bad_input(const std::vector<std::string>& words, const std::string& cause) {
  const Outcome outcome = Program(words).wait();
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.errors, HasSubstr(cause));
  EXPECT_EQ(outcome.output, "");
}

TEST(ScanProgram, HearsANodeBThroughTheRadio) {
  const std::string air = "sim.air=" + unique_air();
  Program nodeb({"utralab-nodeb", "--set", air, "--set", "sim.clock=lockstep", "--set",
                 "sim.nodes=2", "--set", "cell.scrambling_code=271", "--seconds", "0.3"});
  const json cells = json_of_success({"utralab", "scan", "--radio", "--set", air, "--set",
                                      "sim.clock=lockstep", "--set", "sim.nodes=2", "--set",
                                      "sim.ue_ppm=-8", "--seconds", "0.15", "--json"})
                         .at("cells");
  ASSERT_EQ(cells.size(), 1);
  EXPECT_EQ(cells[0]["scrambling_code"], 271);
  EXPECT_EQ(cells[0]["antennas"], 4);
  EXPECT_NEAR(cells[0]["cfo_hz"], 8 * 2140, 20);
  EXPECT_GE(cells[0]["bch"].size(), 4);
  EXPECT_EQ(nodeb.wait().status, 0);
}

TEST(ScanProgram, ReadsTheDemosRecordingsAndTheUeReplaysOne) {
  const ScratchFolder folder;
  const auto in_folder = [&](const char* name) { return (folder.path() / name).string(); };
  const json demo = json_of_success({"utralab", "demo", "--set", "sim.clock=lockstep", "--seconds",
                                     "0.35", "--record", folder.path(), "--json"});

  const json replay =
      json_of_success({"utralab-ue", "--replay", in_folder("ue-rx.sigmf-meta"), "--json"});
  EXPECT_EQ(replay["payload_errors"], 0);
  EXPECT_NEAR(replay["air_seconds"], 0.35, 1e-3);
  EXPECT_GT(replay["goodput_mbps"], 0.8 * demo["goodput_mbps"].get<double>());
  expect_bad_input({"utralab-ue", "--replay", in_folder("nodeb-tx")}, "ue.antennas");

  const std::vector<std::string> scan{
      "utralab", "scan",   in_folder("nodeb-tx"), "--json", "--seconds",
      "0.2",     "--html", in_folder("r.html")};
  const json cell = json_of_success(scan).at("cells").at(0);
  EXPECT_EQ(cell["antennas"], 4);
  EXPECT_EQ(cell["sfn_at_frame_start"], 0);
  ASSERT_GT(cell["hs_scch"].size(), 30);
  for (const json& subframe : cell["hs_scch"]) EXPECT_NE(subframe["hs_dsch"], "crc fail");
  EXPECT_THAT(file_contents(in_folder("r.html")), HasSubstr("Delay profile"));
  expect_bad_input(scan, "--force");

  const Outcome table = Program({"utralab", "scan", in_folder("ue-rx"), "--seconds", "0.05",
                                 "--html", in_folder("r.html"), "--force"})
                            .wait();
  EXPECT_THAT(table.output, HasSubstr("Ec/Io dB"));
}

TEST(ScanProgram, RefusesBadUsage) {
  const ScratchFolder folder;
  const std::string empty = folder.write("empty.cfile", "");
  expect_bad_input({"utralab", "scan"}, "either a recording or --radio");
  expect_bad_input({"utralab", "scan", empty, "--rate", "7.68e6", "--json"}, "is empty");
  expect_bad_input({"utralab", "scan", empty, "--rate", "2e6"}, "--rate");
  expect_bad_input({"utralab", "scan", folder.write("zeros.cfile", std::string(1 << 20, '\0')),
                    "--rate", "7.68e6", "--pcap", folder.path() / "absent/x"},
                   "cannot write");
  expect_bad_input({"utralab-ue", "--rate", "7.68e6"}, "needs --replay");
}

}  // namespace
}  // namespace utralab
