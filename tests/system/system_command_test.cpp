// utralab system, and its drops under utralab sweep, as a user runs them.
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "tests/system/program.h"

namespace utralab {
namespace {

TEST(SystemCommand, GivesItsFiguresAndAReport) {
  const ScratchFolder folder;
  const Outcome outcome =
      Program({"utralab", "system", "--json", "--seconds=5", "--set=system.users_per_sector=20",
               "--set=system.scheduler=proportional-fair", "--set=system.fcs=true", "--report",
               folder.path() / "system.html"})
          .wait();
  ASSERT_EQ(outcome.status, 0) << outcome.errors;
  const auto figures = nlohmann::json::parse(outcome.output);
  EXPECT_EQ(figures.at("users"), 57 * 20);
  // TR 25.848 equation 12. No call can be much faster than its source.
  EXPECT_NEAR(figures.at("service_mbps").get<double>() / figures.at("ota_mbps").get<double>(),
              figures.at("utilisation").get<double>(), 1e-9);
  EXPECT_NEAR(figures.at("packet_call_mbps").get<double>(), 1.5, 0.6);
  EXPECT_EQ(figures.at("settings").at("cell.antennas"), 1);
  EXPECT_THAT(file_contents(folder.path() / "system.html"),
              testing::AllOf(testing::HasSubstr("With shadowing"), testing::HasSubstr("Hull curve"),
                             testing::Not(testing::HasSubstr("nan"))));
}

TEST(SystemCommand, BadInputLeavesTheReportAlone) {
  const ScratchFolder folder;
  const std::string kept = folder.write("kept.html", "kept");
  for (const char* bad : {"--set=system.users_per_sector=0", "--set=system.scheduler=best",
                          "--set=service=dch", "--seconds=0", "--report=/none/report.html"}) {
    const Outcome outcome = Program({"utralab", "system", "--force", "--report", kept, bad}).wait();
    EXPECT_EQ(outcome.status, 2) << bad;
    EXPECT_EQ(file_contents(kept), "kept");
  }
  const std::string config = folder.write("config.toml", "seed = 2");
  EXPECT_EQ(Program({"utralab", "system", "--config", config, "--report", config, "--force"})
                .wait()
                .status,
            2);
  EXPECT_EQ(file_contents(config), "seed = 2");
}

TEST(SystemCommand, DropsInACampaignDoNotDependOnTheThreads) {
  const ScratchFolder folder;
  const std::string campaign = folder.write("drops.toml", R"(
kind = "system"
settings = { system.settle_seconds = 1 }
stop = { seconds = 4 }
axes.system.users_per_sector = [2, 6]
)");
  std::vector<std::string> results;
  for (const char* jobs : {"1", "3"}) {
    const Outcome outcome =
        Program({"utralab", "sweep", campaign, "--jobs", jobs, "--out", folder.path() / jobs})
            .wait();
    ASSERT_EQ(outcome.status, 0) << outcome.errors;
    results.push_back(file_contents(folder.path() / jobs / "results.csv"));
  }
  EXPECT_THAT(results[0], testing::HasSubstr("service_mbps_low"));
  EXPECT_EQ(results[0], results[1]);
}

}  // namespace
}  // namespace utralab
