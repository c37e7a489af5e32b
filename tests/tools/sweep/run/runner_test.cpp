// Scheduling, the checkpoint and the outputs, on a simulator that only draws random numbers.
#include "tools/sweep/run/runner.h"

#include <atomic>

#include "common/base/random.h"
#include "tests/support/refusal.h"
#include "tests/tools/sweep/campaign_text.h"
#include "tools/sweep/campaign/checks.h"
#include "tools/sweep/results/results_csv.h"
#include "tools/sweep/results/results_view.h"
#include "tools/sweep/run/schedule.h"

namespace utralab {
namespace {

/// The block error rate, in per cent, is the speed.
constexpr const char* kDrawnCampaign = R"(
axes.channel.speed_kmh = [0, 5, 90]
stop = { seconds = 30, run_seconds = 1, errors = 60 }
)";

Tally drawn_run(const RunOrder& order) {
  Random random(std::stoull(order.settings.at("seed")));
  Ratio errors{0, 100};
  const double rate = std::stod(order.settings.at("channel.speed_kmh")) / 100;
  for (int block = 0; block < 100; ++block) errors.numerator += random.chance(rate) ? 1 : 0;
  return {{"first_tx_bler", errors}, {"goodput_mbps", {random.uniform(), order.seconds}}};
}

class DrawnSweep : public testing::Test {
 protected:
  CampaignResults sweep(const Campaign& campaign, int jobs,
                        const Simulator& simulator = drawn_run) {
    runs_made = 0;
    Checkpoint checkpoint(folder.path(), campaign, false);
    Workers workers(ranks, jobs, [&](const RunOrder& order) {
      ++runs_made;
      return simulator(order);
    });
    return run_campaign(campaign, checkpoint, workers, nullptr);
  }

  const Ranks ranks;
  const ScratchFolder folder;
  const std::filesystem::path checkpoint_path = folder.path() / kCheckpointName;
  const Campaign drawn = campaign_from(kDrawnCampaign);
  std::atomic<int> runs_made = 0;
};

TEST_F(DrawnSweep, EachPointStopsAtItsFirstLimit) {
  const CampaignResults results = sweep(drawn, 1);
  EXPECT_EQ(results.points[0].runs, 30);
  EXPECT_NEAR(results.points[1].runs, 12, 4);
  EXPECT_EQ(results.points[2].runs, 4);
  EXPECT_EQ(runs_made, 34 + results.points[1].runs);

  Campaign limited = drawn;
  limited.groups[0].stop.blocks = 650;
  EXPECT_EQ(sweep(limited, 1).points[0].runs, 7);
}

TEST_F(DrawnSweep, ResultsDoNotDependOnJobsOrOnTheOrderOfFinishing) {
  const CampaignResults alone = sweep(drawn, 1);
  std::filesystem::remove(checkpoint_path);
  EXPECT_EQ(results_csv(drawn, sweep(drawn, 7)), results_csv(drawn, alone));

  Schedule schedule(drawn);
  std::vector<RunRecord> records;
  while (const auto order = schedule.next()) records.push_back({order->id, drawn_run(*order)});
  ASSERT_EQ(records.size(), 90);
  std::ranges::reverse(records);
  for (const RunRecord& record : records) schedule.take(record);
  EXPECT_TRUE(schedule.finished());
  for (const PointResult& result : alone.points) {
    EXPECT_EQ(schedule.runs_of(result.point).size(), result.runs);
  }
}

TEST_F(DrawnSweep, ResumesFromACheckpointCutAnywhere) {
  const std::string expected = results_csv(drawn, sweep(drawn, 1));
  const int all_runs = runs_made;
  const std::string whole = file_contents(checkpoint_path);
  for (const std::size_t size :
       {std::size_t{0}, std::size_t{20}, whole.size() / 2, whole.size() - 1, whole.size()}) {
    const std::string kept = whole.substr(0, size);
    folder.write(kCheckpointName, kept);
    EXPECT_EQ(results_csv(drawn, sweep(drawn, 1)), expected);
    EXPECT_EQ(runs_made, all_runs - std::max<long>(0, std::ranges::count(kept, '\n') - 1));
    EXPECT_EQ(file_contents(checkpoint_path), whole);
  }
}

TEST_F(DrawnSweep, ALongerLimitAddsRunsButOtherSettingsAreRefused) {
  sweep(drawn, 1);
  EXPECT_EQ(sweep(campaign_from(kDrawnCampaign, {.seconds = 35}), 1).points[0].runs, 35);
  EXPECT_EQ(runs_made, 5);
  const std::string before = file_contents(checkpoint_path);
  EXPECT_REFUSAL(sweep(campaign_from(kDrawnCampaign, {{{"seed", "2"}}}), 1),
                 "seed is '1' there and '2' here");
  EXPECT_REFUSAL(sweep(campaign_from(kDrawnCampaign, {{{"ue.antennas", "2"}}}), 1),
                 "at point 0, ue.antennas is unset there and '2' here");
  EXPECT_EQ(file_contents(checkpoint_path), before);

  const Checkpoint held(folder.path(), drawn, true);
  EXPECT_TRUE(held.runs().empty());
  EXPECT_REFUSAL(sweep(drawn, 1), "another sweep is running");
}

TEST_F(DrawnSweep, ANewerOrForeignCheckpointIsRefusedAndKept) {
  const std::string newer = R"({"format":"utralab-sweep-checkpoint","format_version":12,"x":0})";
  for (const auto& [text, cause] : std::vector<std::pair<std::string, std::string>>{
           {newer + "\n{}\ntorn", "has format version 12"},
           {newer, "has format version 12"},
           {"my notes", "is no checkpoint"},
           {std::string(100'000, '[') + std::string(100'000, ']') + '\n', "is no checkpoint"}}) {
    folder.write(kCheckpointName, text);
    EXPECT_REFUSAL(sweep(drawn, 1), cause);
    EXPECT_EQ(file_contents(checkpoint_path), text);
  }
}

TEST_F(DrawnSweep, ACheckpointKeepsTheDefaultsOfItsRelease) {
  sweep(drawn, 1);
  std::string text = file_contents(checkpoint_path);
  // That release had four other defaults, lacked ue.category, and had a setting that we lack.
  for (const auto& [ours, its] : std::vector<std::pair<std::string, std::string>>{
           {R"("ue.receiver":"mmse")", R"("ue.receiver":"rake")"},
           {R"("txdiv.scheme":"mode1-4")", R"("txdiv.scheme":"sttd")"},
           {R"("channel.geometry_db":15.0)", R"("channel.geometry_db":7.5)"},
           {R"("study.codes":20)", R"("study.codes":10)"},
           {R"("ue.category":14)", R"("ue.novelty":1)"}}) {
    text.replace(text.find(ours), ours.size(), its);
  }
  folder.write(kCheckpointName, text);
  Campaign longer = campaign_from(kDrawnCampaign, {.seconds = 31});
  Checkpoint checkpoint(folder.path(), longer, false);
  EXPECT_THAT(checkpoint.restore_defaults_of(longer),
              testing::ElementsAre("channel.geometry_db", "txdiv.scheme", "ue.receiver"));
  Workers workers(ranks, 1, [](const RunOrder& order) {
    EXPECT_EQ(order.id, (RunId{0, 30}));
    EXPECT_EQ(order.settings.at("ue.receiver"), "rake");
    return drawn_run(order);
  });
  const CampaignResults results = run_campaign(longer, checkpoint, workers, nullptr);
  EXPECT_EQ(results.resumed_runs, runs_made);
  EXPECT_EQ(results.points[0].runs, 31);
  EXPECT_EQ(results.points[2].text_of("channel.geometry_db"), "7.5");
}

TEST_F(DrawnSweep, AChangedTapProfileIsAnotherCampaign) {
  const std::string taps = folder.write("taps.csv", "0,0\n260,-3\n");
  const Campaign campaign = campaign_from(kDrawnCampaign, {{{"channel.profile", taps}}});
  sweep(campaign, 1);
  EXPECT_GT(sweep(campaign, 1).resumed_runs, 0);
  folder.write("taps.csv", "0,0\n260,-9\n");
  EXPECT_REFUSAL(sweep(campaign, 1), "channel.profile has changed");
}

TEST_F(DrawnSweep, PointsThatAreNotSelectedKeepAllTheirRuns) {
  const CampaignResults first = sweep(drawn, 1);
  const Campaign shorter = campaign_from(kDrawnCampaign, {.seconds = 5});
  const Campaign selected = select_points(shorter, std::array{std::string("channel.speed_kmh=5")});
  const CampaignResults results =
      stored_results(shorter, selected, Checkpoint(folder.path(), shorter, false));
  EXPECT_EQ(results.points[0].runs, 30);
  EXPECT_EQ(results.points[1].runs, 5);
  EXPECT_EQ(results.points[2].runs, first.points[2].runs);
  EXPECT_EQ(results.unfinished_points(), 0);
}

TEST_F(DrawnSweep, RunsOfAnotherBuildAreCounted) {
  sweep(drawn, 1);
  std::string text = file_contents(checkpoint_path);
  folder.write(kCheckpointName, text.insert(text.find(R"("build":")") + 9, "x"));
  EXPECT_EQ(sweep(drawn, 1).runs_of_other_builds, 1);
}

TEST_F(DrawnSweep, AFailedRunEndsTheSweepWithItsMessage) {
  EXPECT_THAT([&] { sweep(drawn, 2, [](const RunOrder&) -> Tally { throw std::bad_alloc(); }); },
              testing::ThrowsMessage<std::runtime_error>(testing::HasSubstr("bad_alloc")));
}

constexpr const char* kCheckedCampaign = R"(
columns = ["channel.speed_kmh", "reference"]
rows = [[10, 0.3], [20, ""], [50, ""]]
axes.ue.antennas = [1, 2]
reference = { figure = "first_tx_bler", source = "a guess" }
[[check]]
title = "Near the best"
figure = "first_tx_bler"
points = { channel.speed_kmh = 50 }
against = { channel.speed_kmh = [10, 20] }
rule = "at-most"
limit = 0.35
[[check]]
title = "Below the guess"
figure = "first_tx_bler"
points = { channel.speed_kmh = 10, ue.antennas = 1 }
rule = "at-most"
limit = -0.1
)";

TEST_F(DrawnSweep, ACheckHoldsAPointAgainstTheBestOfItsLikeOrItsReference) {
  const Campaign campaign = campaign_from(kCheckedCampaign);
  const CampaignResults results = sweep(campaign, 1);
  ASSERT_EQ(results.requirements(), 3);
  EXPECT_EQ(results.failures(), 2);
  EXPECT_THAT(results.checks[1].check.against, testing::ElementsAre(1, 3));
  EXPECT_EQ(results.checks[1].baseline, 1);
  EXPECT_NEAR(results.checks[1].difference.value.value(), 0.4, 0.05);
  EXPECT_NEAR(results.checks[2].difference.value.value(), -0.2, 0.04);
  EXPECT_TRUE(results.checks[2].verdict.passed);
  EXPECT_THAT(results_report(campaign, results).html(), testing::HasSubstr("Near the best"));

  // As if --only had dropped the first point, which is one of its baselines.
  EXPECT_FALSE(run_check(results.checks[0].check, std::span(results.points).subspan(1)));
}

TEST(CampaignChecks, AreRefusedWithoutAPointOrABaseline) {
  const std::string head =
      std::string(kCheckedCampaign) +
      "[[check]]\ntitle='t'\nfigure='first_tx_bler'\nrule='at-most'\nlimit=0\n";
  for (const char* rest :
       {"points.channel.speed_kmh = 7", "points.channel.speed_kmh = 20",
        "points.channel.model = 'flat'", "points.ue.antennas = 1\nagainst.ue.antennas = 4"}) {
    EXPECT_THROW(campaign_from(head + rest), InputError) << rest;
  }
}

TEST_F(DrawnSweep, UsersTextStaysTextAndARunWithoutALinkFails) {
  const Campaign campaign = campaign_from(R"([[group]]
name = '=1+1,"<b>'
point = { channel.speed_kmh = 0, reference = 0.5 }
reference = { figure = "first_tx_bler", rule = "at-most", source = "@<b>" }
)");
  const CampaignResults results = sweep(campaign, 1, [](const RunOrder& order) {
    Tally tally = drawn_run(order);
    tally.emplace(kRunsWithoutLink.name, Ratio{order.id.run == 1 ? 1.0 : 0.0});
    return tally;
  });
  EXPECT_EQ(results.failures(), 1);
  EXPECT_THAT(results_csv(campaign, results), testing::HasSubstr(R"(,"'=1+1,""<b>",)"));
  EXPECT_THAT(results_csv(campaign, results), testing::HasSubstr(",'@<b>,false,at-most,0,,false,"));
  const std::string page = results_report(campaign, results).html();
  EXPECT_THAT(page, testing::Not(testing::HasSubstr("<b>")));
  EXPECT_THAT(page, testing::HasSubstr("UNVERIFIED"));
  EXPECT_THAT(page, testing::HasSubstr("FAIL, no link"));
}

}  // namespace
}  // namespace utralab
