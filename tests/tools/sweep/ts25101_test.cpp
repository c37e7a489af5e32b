// The shipped campaign of TS 25.101's requirements, against the tables.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "tests/support/reference_data.h"
#include "tests/support/scratch_folder.h"
#include "tools/sweep/campaign/campaign_file.h"
#include "tools/sweep/run/runner.h"

namespace utralab {
namespace {

constexpr const char* kTs25101Path = UTRALAB_SOURCE_DIR "/tools/scenarios/ts25101-hsdpa.toml";

std::string tabled_channel(const TableRow& row) {
  const std::map<std::string, std::string> models{
      {"PA", "ped-a"}, {"PB", "ped-b"}, {"VA", "veh-a"}};
  return fmt::format("{} {} {}", models.at(row.text("profile")), row.real("speed_kmh"),
                     row.real("ior_ioc_db"));
}

std::vector<std::string> tabled_requirements() {
  const std::map<std::string, std::string> links{
      {"single", "1 single"}, {"sttd", "2 sttd"}, {"cl1", "2 mode1 0.04 1"}};
  std::vector<std::string> lines;
  const auto add = [&](const TableRow& row, const std::string& mode, const std::string& format,
                       const std::string& column, bool verified) {
    lines.push_back(fmt::format("{} {} {} {} acked_kbps at-least {} {}", links.at(mode), format,
                                tabled_channel(row), row.real("hs_pdsch_ec_ior_db"),
                                row.real(column), verified));
  };
  for (const TableRow& row : reference_table("throughput_single_link_qpsk")) {
    add(row, "single", "hset1-qpsk", "min_kbps_hset1", true);
  }
  for (const TableRow& row : reference_table("throughput_closed_loop1_qpsk")) {
    add(row, "cl1", "hset1-qpsk", "min_kbps_hset1", true);
  }
  for (const TableRow& row : reference_table("unverified/throughput_other")) {
    add(row, row.text("mode"),
        "hset" + row.text("hset") + (row.integer("bits_per_symbol") == 2 ? "-qpsk" : "-16qam"),
        "min_kbps", false);
  }
  for (const TableRow& row : reference_table("hsscch_detection")) {
    lines.push_back(fmt::format("1 single hset1-qpsk {} {} hsscch_miss at-most {} true",
                                tabled_channel(row), row.real("hs_scch_ec_ior_db"),
                                row.real("max_miss_probability")));
  }
  return lines;
}

TEST(Ts25101Campaign, HasEveryRowOfTheTablesAndTheirPowerLevels) {
  REQUIRE_REFERENCE_DATA();
  constexpr double kTestToleranceDb = 0.1;
  const auto levels_text = [](double hspdsch, double hsscch, double dpch, double shift) {
    return fmt::format("{:.1f} {:.1f} {:.1f}", hspdsch + shift, hsscch + shift, dpch + shift);
  };
  std::vector<std::string> levels;
  for (const TableRow& row : reference_table("hsdpa_test_power_levels")) {
    levels.push_back(levels_text(row.real("hs_pdsch_total_db"), row.real("hs_scch_db"),
                                 row.real("dpch_db"), -kTestToleranceDb));
  }

  std::vector<std::string> lines;
  const Campaign campaign = read_campaign(kTs25101Path);
  for (const PointGroup& group : campaign.groups) {
    const Reference reference = group.reference.value_or(Reference{});
    EXPECT_EQ(reference.tolerance, 0);
    for (const CampaignPoint& point : group.points) {
      const Settings settings = settings_of(point.settings);
      EXPECT_EQ(settings.integer("ue.antennas"), 1);
      const bool is_throughput = reference.figure == "acked_kbps";
      if (is_throughput) {
        EXPECT_THAT(levels, testing::Contains(levels_text(settings.real("hsdsch.ec_ior_db"),
                                                          settings.real("hsscch.ec_ior_db"),
                                                          settings.real("dpch.ec_ior_db"), 0)));
      }
      std::string line;
      for (const char* key :
           {"cell.antennas", "txdiv.scheme", "txdiv.feedback_error_rate", "txdiv.delay_slots",
            "hsdsch.fixed", "channel.model", "channel.speed_kmh", "channel.geometry_db",
            is_throughput ? "hsdsch.ec_ior_db" : "hsscch.ec_ior_db"}) {
        if (point.settings.contains(key)) line += point.settings.at(key) + ' ';
      }
      lines.push_back(fmt::format("{}{} {} {} {}", line, reference.figure,
                                  kPassRuleNames[static_cast<int>(reference.rule)],
                                  point.reference.value_or(0), reference.verified));
    }
  }
  EXPECT_THAT(lines, testing::UnorderedElementsAreArray(tabled_requirements()));
}

// Fast fading averages out in a short run.
TEST(Ts25101Campaign, TheVerifiedRowsAt30KmhAnd0DbPass) {
  const std::vector<std::string> filters{"single-qpsk", "closed-loop-qpsk", "hsscch",
                                         "channel.speed_kmh=30", "channel.geometry_db=0"};
  const Campaign campaign = select_points(read_campaign(kTs25101Path, {.seconds = 3}), filters);
  const ScratchFolder folder;
  const Ranks ranks;
  Checkpoint checkpoint(folder.path(), campaign, false);
  Workers workers(ranks, 2);
  const CampaignResults results = run_campaign(campaign, checkpoint, workers, nullptr);
  EXPECT_EQ(results.requirements(), 5);
  for (const PointResult& result : results.points) {
    const Verdict verdict = result.verdict.value_or(Verdict{});
    EXPECT_TRUE(verdict.passed) << result.group.name << " point " << result.point.number
                                << " has a margin of " << verdict.margin.value_or(NAN);
    EXPECT_EQ(result.find("payload_errors")->value, 0);
  }
}

}  // namespace
}  // namespace utralab
