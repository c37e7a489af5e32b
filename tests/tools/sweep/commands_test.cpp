// utralab link and utralab sweep, as a user runs them.
#include <fmt/core.h>
#include <gmock/gmock.h>
#include <sys/wait.h>
#include <unistd.h>
#include <nlohmann/json.hpp>

#include <csignal>

#include "tests/system/program.h"
#include "tools/linksim/link_point.h"
#include "tools/sweep/point_kind.h"

namespace utralab {
namespace {

constexpr const char* kSmallCampaign = R"(
settings = { cell.antennas = 1, channel.model = "flat", channel.speed_kmh = 30 }
stop = { seconds = 0.3, run_seconds = 0.05, settle_seconds = 0.02, min_runs = 2, blocks = 70 }
columns = ["channel.geometry_db", "reference"]
rows = [[5, 0.1], [15, 0.5]]
reference = { figure = "goodput_mbps", rule = "at-least", source = "a test" }
)";

class SweepCommand : public testing::Test {
 protected:
  std::vector<std::string> words(const std::string& out, std::vector<std::string> more = {}) const {
    more.insert(more.begin(), {"utralab", "sweep", file, "--out", folder.path() / out});
    return more;
  }
  std::string output_file(const std::string& name) const {
    return file_contents(folder.path() / name);
  }

  const ScratchFolder folder;
  const std::string file = folder.write("small.toml", kSmallCampaign);
};

TEST(LinkPoint, AgreesWithTheLiveLinksMeter) {
  LinkPoint link(settings_of({{"cell.antennas", "1"}}));
  constexpr SampleTime kEnd = 40 * kFrameSamples;
  ASSERT_TRUE(link.wait_for_link(kEnd));
  const Tally tally = link.measure_until(kEnd);
  const auto value = [&](const char* name) {
    return tally.at(name).numerator / tally.at(name).denominator;
  };
  const LinkFigures figures = link.ue().figures();
  EXPECT_NEAR(value("goodput_mbps"), figures.goodput_mbps, 1e-9);
  EXPECT_EQ(value("first_tx_bler"), figures.first_tx_bler);
  EXPECT_EQ(value("mean_cqi"), figures.mean_cqi);
}

TEST(LinkCommand, ACleanChannelCarriesTheNominalRateOfHSet1) {
  const Outcome outcome =
      Program({"utralab", "link", "--json", "--seconds=0.8", "--seed=5", "--set=cell.antennas=1",
               "--set=channel.model=static", "--set=hsdsch.fixed=hset1-qpsk"})
          .wait();
  ASSERT_EQ(outcome.status, 0) << outcome.errors;
  const auto json = nlohmann::json::parse(outcome.output);
  EXPECT_NEAR(json["acked_kbps"].get<double>(), 3202 / 6.0, 10);
  EXPECT_NEAR(json["goodput_mbps"].get<double>(), 3202 / 6000.0, 0.01);
  EXPECT_NEAR(json["air_seconds"].get<double>(), 0.8, 0.001);
  for (const char* key : {"first_tx_bler", "hsscch_miss", "payload_errors"})
    EXPECT_EQ(json[key], 0);
  for (const char* key : {"wall_seconds", "cpu_seconds", "mean_cqi", "acks_received"}) {
    EXPECT_GT(json[key], 0) << key;
  }
  EXPECT_GT(json["intervals"]["hsscch_miss"][1], 0);
  EXPECT_EQ(json["seed"], 5);
  EXPECT_EQ(json["format_version"], 1);
  EXPECT_EQ(json["settings"]["ue.receiver"], "mmse");
}

TEST(LinkCommand, AWeakHsscchIsMissed) {
  const Outcome outcome = Program({"utralab", "link", "--json", "--seconds=1",
                                   "--set=cell.antennas=1", "--set=channel.model=flat",
                                   "--set=channel.speed_kmh=30", "--set=hsscch.ec_ior_db=-20",
                                   "--set=channel.geometry_db=0", "--set=hsdsch.fixed=hset3-qpsk"})
                              .wait();
  ASSERT_EQ(outcome.status, 0) << outcome.errors;
  EXPECT_THAT(nlohmann::json::parse(outcome.output)["hsscch_miss"].get<double>(),
              testing::AllOf(testing::Gt(0.2), testing::Lt(1)));
}

TEST_F(SweepCommand, AKilledSweepResumesToTheSameResults) {
  const Outcome whole = Program(words("whole", {"--jobs=2", "--json"})).wait();
  ASSERT_EQ(whole.status, 0) << whole.errors;
  EXPECT_THAT(whole.errors, testing::HasSubstr("2 of 2 points"));
  EXPECT_THAT(whole.errors,
              testing::AllOf(testing::StartsWith("0 % done"), testing::HasSubstr("100 % done"),
                             testing::Not(testing::HasSubstr("0 of 2 points"))));
  EXPECT_EQ(nlohmann::json::parse(whole.output)["points"][1]["reference"]["passed"], true);
  EXPECT_THAT(output_file("whole/report.html"), testing::HasSubstr("<svg"));

  Program killed(words("killed", {"--jobs=1"}));
  wait_until([&] { return std::ranges::count(output_file("killed/checkpoint.jsonl"), '\n') > 1; });
  kill(killed.pid(), SIGKILL);
  killed.wait();
  const Outcome resumed = Program(words("killed", {"--jobs=3"})).wait();
  EXPECT_THAT(resumed.errors, testing::HasSubstr("resuming"));
  EXPECT_EQ(output_file("killed/results.csv"), output_file("whole/results.csv"));
}

TEST_F(SweepCommand, FinishedResultsOutliveOnlyCtrlCAndAKill) {
  ASSERT_EQ(Program(words("out")).wait().status, 0);
  const std::string csv = output_file("out/results.csv");
  const std::string report = output_file("out/report.html");
  const auto expect_kept = [&] {
    EXPECT_EQ(output_file("out/results.csv"), csv);
    EXPECT_EQ(output_file("out/report.html"), report);
  };
  ASSERT_EQ(Program(words("out", {"--only=channel.geometry_db=5"})).wait().status, 0);
  expect_kept();

  // Without its limit on blocks, the campaign goes on for long.
  std::string endless = kSmallCampaign;
  folder.write("small.toml", endless.erase(endless.find(", blocks = 70"), 13));
  const auto stop_after_a_run = [&](std::vector<std::string> flags, int signal) {
    const std::string before = output_file("out/checkpoint.jsonl");
    flags.insert(flags.end(), {"--seconds=1000", "--jobs=1"});
    Program program(words("out", flags));
    wait_until([&] {
      const std::string now = output_file("out/checkpoint.jsonl");
      return now != before && std::ranges::count(now, '\n') > 1;
    });
    kill(program.pid(), signal);
    EXPECT_EQ(program.wait().status, -signal);
  };
  stop_after_a_run({}, SIGINT);
  expect_kept();
  EXPECT_THAT(output_file("out/partial-results.csv"),
              testing::HasSubstr(",false," UTRALAB_VERSION));
  EXPECT_THAT(output_file("out/partial-report.html"),
              testing::HasSubstr("short of their limit: 2"));

  stop_after_a_run({"--force", "--seed=77"}, SIGKILL);
  const Outcome read = Program(words("out", {"--no-run", "--seed=77", "--seconds=1000"})).wait();
  EXPECT_EQ(read.status, 1);
  EXPECT_THAT(read.errors, testing::HasSubstr("unfinished points: 2 of 2"));
  EXPECT_THAT(output_file("out/partial-results.csv"), testing::HasSubstr(",77,"));
  expect_kept();

  ASSERT_EQ(Program(words("out", {"--seed=77", "--seconds=0.1"})).wait().status, 0);
  EXPECT_THAT(output_file("out/results.csv"), testing::HasSubstr(",77,"));
  EXPECT_FALSE(std::filesystem::exists(folder.path() / "out/partial-results.csv"));
}

TEST_F(SweepCommand, AFullDiskLeavesACheckpointThatResumes) {
  ASSERT_EQ(Program(words("whole", {"--jobs=1"})).wait().status, 0);
  const std::string whole = output_file("whole/checkpoint.jsonl");
  // It fills in the last run's line, and then in report.html.
  for (const auto& [room, name] :
       {std::pair{whole.size() - 9, "checkpoint.jsonl"}, {whole.size(), "report.html"}}) {
    const Outcome full = run_with_room_for(room, words("full", {"--jobs=1"}));
    EXPECT_EQ(full.status, 1);
    EXPECT_THAT(full.errors, testing::HasSubstr(fmt::format("{}': File too large", name)));
    EXPECT_THAT(output_file("full/checkpoint.jsonl"), testing::EndsWith("\n"));
    EXPECT_FALSE(std::filesystem::exists(folder.path() / "full/results.csv"));
  }
  ASSERT_EQ(Program(words("full")).wait().status, 0);
  EXPECT_EQ(output_file("full/results.csv"), output_file("whole/results.csv"));
}

TEST_F(SweepCommand, AFailedRequirementGivesStatusOneAndStillTheFiles) {
  const Outcome outcome =
      Program(words("out", {"--set=hsdsch.ec_ior_db=-30", "--only=channel.geometry_db=5"})).wait();
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.errors, testing::HasSubstr("requirements not met: 1 of 1"));
  EXPECT_THAT(output_file("out/report.html"), testing::HasSubstr("FAIL"));
}

TEST_F(SweepCommand, BadInputGivesStatusTwoAndWritesNothing) {
  folder.write("results.csv", "mine");
  for (const auto& [command, cause] : std::vector<std::pair<std::vector<std::string>, std::string>>{
           {{"utralab", "sweep", file}, "--out"},
           {words("out", {"--jobs=0"}), "--jobs"},
           {words("out", {"--only=x"}), "--only"},
           {words("out", {"--set=txdiv.scheme=sttd"}), "small.toml:5"},
           {{"utralab", "sweep", "cqi-code", "--out=out"},
            "did you mean cqi-codes? The scenarios: "},
           {words("out", {"--no-run"}), "no checkpoint"},
           {words("out", {"--smoke", "--seconds=1"}), "takes no --seconds"},
           {words("small.toml"), "cannot write"},
           {words("."), "--force"}}) {
    const Outcome outcome = Program(command).wait();
    EXPECT_EQ(outcome.status, 2) << cause;
    EXPECT_THAT(outcome.errors, testing::HasSubstr(cause));
  }
  EXPECT_FALSE(std::filesystem::exists(folder.path() / "out"));
  EXPECT_EQ(output_file("results.csv"), "mine");
}

#ifdef UTRALAB_HAS_MPI
TEST_F(SweepCommand, ThreeRanksGiveTheSameBytesAsOneProcess) {
  // Paths reach the shell as variables, so that they stay text.
  setenv("PROGRAM", UTRALAB_BINARY_DIR "/bin/utralab", 1);
  setenv("FOLDER", folder.path().c_str(), 1);
  const auto mpirun = [](const char* arguments) {
    const std::string command = fmt::format(
        R"(cd "$FOLDER" && mpirun {} -n 3 --oversubscribe --mca pml ob1 --mca btl self,vader )"
        R"(--mca oob_tcp_if_include lo "$PROGRAM" sweep {} >output 2>errors </dev/null)",
        geteuid() == 0 ? "--allow-run-as-root" : "", arguments);
    const int status = std::system(command.c_str());
    return WEXITSTATUS(status);
  };
  ASSERT_EQ(Program(words("alone", {"--jobs=1"})).wait().status, 0);
  ASSERT_EQ(mpirun("small.toml --out ranks --json"), 0) << output_file("errors");
  EXPECT_EQ(output_file("ranks/results.csv"), output_file("alone/results.csv"));
  EXPECT_TRUE(nlohmann::json::accept(output_file("output")));
  EXPECT_EQ(mpirun("absent.toml --out ranks"), 2);
}
#endif

}  // namespace
}  // namespace utralab
