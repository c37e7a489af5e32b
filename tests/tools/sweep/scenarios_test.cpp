// Every shipped scenario runs, by its name.
#include <gmock/gmock.h>
#include <boost/tokenizer.hpp>

#include <algorithm>
#include <map>
#include <sstream>

#include "tests/system/program.h"
#include "tools/sweep/campaign/campaign_file.h"

namespace utralab {
namespace {

constexpr const char* kScenarioFolder = UTRALAB_SOURCE_DIR "/tools/scenarios";

std::vector<std::string> scenario_names() {
  std::vector<std::string> names;
  for (const auto& file : std::filesystem::directory_iterator(kScenarioFolder)) {
    if (file.path().extension() == ".toml") names.push_back(file.path().stem());
  }
  std::ranges::sort(names);
  return names;
}

std::vector<std::map<std::string, std::string>> named_cells(const std::string& csv) {
  std::vector<std::map<std::string, std::string>> rows;
  std::vector<std::string> head;
  std::istringstream lines(csv);
  for (std::string line; std::getline(lines, line);) {
    const boost::tokenizer<boost::escaped_list_separator<char>> tokens(line);
    const std::vector<std::string> cells(tokens.begin(), tokens.end());
    if (head.empty()) {
      head = cells;
      continue;
    }
    EXPECT_EQ(cells.size(), head.size());
    auto& row = rows.emplace_back();
    for (std::size_t i = 0; i < cells.size(); ++i) row[head.at(i)] = cells[i];
  }
  return rows;
}

class ShippedScenario : public testing::TestWithParam<std::string> {};

TEST_P(ShippedScenario, GivesFiguresForEachGroup) {
  const ScratchFolder folder;
  const Outcome outcome =
      Program({"utralab", "sweep", GetParam(), "--smoke", "--out", folder.path()}).wait();
  ASSERT_EQ(outcome.status, 0) << outcome.errors;
  EXPECT_THAT(outcome.errors, testing::Not(testing::HasSubstr("warning")));

  const auto rows = named_cells(file_contents(folder.path() / "results.csv"));
  const std::string text =
      file_contents(std::filesystem::path(kScenarioFolder) / (GetParam() + ".toml"));
  std::size_t groups = 0;
  for (auto at = text.find("\n[[group]]"); at != std::string::npos;
       at = text.find("\n[[group]]", at + 1)) {
    ++groups;
  }
  ASSERT_EQ(rows.size(), std::max<std::size_t>(groups, 1));
  for (const auto& row : rows) {
    SCOPED_TRACE(row.at("group"));
    EXPECT_EQ(row.at("runs"), "1");
    EXPECT_EQ(row.at("passed"), "");
    if (row.at("kind") == "system") {
      EXPECT_GT(std::stod(row.at("service_mbps")), 0);
    } else if (row.at("kind") == "cqi-code") {
      EXPECT_LT(std::stod(row.at("bler")), 0.9);
    } else {
      EXPECT_EQ(row.at("runs_without_link"), "0");
      EXPECT_GT(std::stod(row.at(row.at("service") == "dch" ? "blocks" : "blocks_sent")), 0);
    }
  }
  EXPECT_THAT(file_contents(folder.path() / "report.html"), testing::HasSubstr("Smoke test: "));
}

// TS 25.101 states limits, which have one side. Any other source states results, which have two.
TEST_P(ShippedScenario, JudgesEveryReferenceValueAndBoundsEveryDeviation) {
  const Campaign campaign =
      read_campaign(std::filesystem::path(kScenarioFolder) / (GetParam() + ".toml"));
  for (const PointGroup& group : campaign.groups) {
    if (!group.reference) continue;
    SCOPED_TRACE(group.name);
    const Reference& reference = *group.reference;
    EXPECT_NE(reference.rule, PassRule::none);
    EXPECT_EQ(reference.rule != PassRule::within, GetParam().starts_with("ts25101"));
    for (const CampaignPoint& point : group.points) {
      if (!point.deviation) continue;
      EXPECT_LT(point.deviation->high - point.deviation->low,
                2 * reference.tolerance_at(point.reference.value()));
    }
  }
}

INSTANTIATE_TEST_SUITE_P(, ShippedScenario, testing::ValuesIn(scenario_names()),
                         [](const testing::TestParamInfo<std::string>& scenario) {
                           std::string name = scenario.param;
                           std::ranges::replace(name, '-', '_');
                           return name;
                         });

}  // namespace
}  // namespace utralab
