// The three verdicts, on a simulator whose goodput is the geometry.
#include <nlohmann/json.hpp>

#include "tests/support/refusal.h"
#include "tests/tools/sweep/campaign_text.h"
#include "tools/sweep/results/results_csv.h"
#include "tools/sweep/results/results_json.h"
#include "tools/sweep/results/results_view.h"
#include "tools/sweep/run/runner.h"

namespace utralab {
namespace {

const std::string kDeviatingPoints = R"(
stop = { seconds = 2, run_seconds = 1, min_runs = 2 }
columns = ["channel.geometry_db", "reference"]
rows = [[10, 10], [20, 17]]
reference = { figure = "goodput_mbps", rule = "within", tolerance = 1, source = "s" }
[[check]]
title = "Gain"
figure = "goodput_mbps"
points.channel.geometry_db = 20
against.channel.geometry_db = 10
rule = "within"
limit = 7
tolerance = 1
)";
const std::string kDeviationHead = R"(
[[deviation]]
reason = "=Ours <has> no pilots"
tolerance = 0.5
columns = ["channel.geometry_db", "difference"]
)";

class KnownDeviation : public testing::Test {
 protected:
  /// `shift` is added to the second point's figure.
  CampaignResults results_with(double shift, double runs_without_link = 0) const {
    const ScratchFolder folder;
    Checkpoint checkpoint(folder.path(), campaign, false);
    Workers workers(ranks, 1, [&](const RunOrder& order) {
      const double goodput = std::stod(order.settings.at("channel.geometry_db"));
      return Tally{{"goodput_mbps", {goodput + (order.id.point == 1 ? shift : 0), 1}},
                   {"runs_without_link", {order.id.point == 1 ? runs_without_link : 0}}};
    });
    return run_campaign(campaign, checkpoint, workers, nullptr);
  }

  static std::array<int, 3> counts_of(const CampaignResults& results) {
    return {results.count(VerdictKind::pass), results.count(VerdictKind::known_deviation),
            results.failures()};
  }

  const Ranks ranks;
  const Campaign campaign = campaign_from(kDeviatingPoints + kDeviationHead + "rows = [[20, 3]]" +
                                          kDeviationHead + "rows = [[20, 10]]\ncheck = 'Gain'");
};

TEST_F(KnownDeviation, HoldsOnlyWithinItsOwnBounds) {
  for (const double shift : {0.0, 0.4, -0.4}) {
    EXPECT_EQ(counts_of(results_with(shift)), (std::array{1, 2, 0})) << shift;
  }
  for (const double shift : {0.6, -0.6, -4.5}) {
    EXPECT_EQ(counts_of(results_with(shift)), (std::array{1, 0, 2})) << shift;
  }
  EXPECT_EQ(counts_of(results_with(0, 1)), (std::array{1, 0, 2}));
  const CampaignResults mended = results_with(-3);
  EXPECT_EQ(counts_of(mended), (std::array{3, 0, 0}));
  EXPECT_THAT(results_text(campaign, mended),
              testing::HasSubstr("pass, outside known deviation 1"));
}

TEST_F(KnownDeviation, IsCountedAndShownWithItsReasonAndIsNoPass) {
  const CampaignResults results = results_with(0);
  EXPECT_THAT(results_text(campaign, results),
              testing::AllOf(testing::HasSubstr("known deviation 1 (2.5 to 3.5)"),
                             testing::HasSubstr("Known deviation 1: =Ours <has> no pilots"),
                             testing::HasSubstr("met: 1 of 3. Known deviations: 2. Failures: 0.")));
  EXPECT_THAT(results_report(campaign, results).html(), testing::HasSubstr("Ours &lt;has&gt; no"));
  EXPECT_THAT(results_csv(campaign, results),
              testing::EndsWith(",known-deviation,2.5,3.5,'=Ours <has> no pilots\n"));
  const Json json = results_json(campaign, results);
  EXPECT_EQ(json["known_deviations"], 2);
  for (const Json& requirement : {json["points"][1]["reference"], json["checks"][0]}) {
    EXPECT_EQ(requirement["verdict"], "known-deviation");
    EXPECT_EQ(requirement["passed"], false);
  }
}

TEST_F(KnownDeviation, NeedsAReasonABoundAndOneRequirement) {
  const auto with = [](const std::string& text) { campaign_from(kDeviatingPoints + text); };
  EXPECT_REFUSAL(with("[[deviation]]\nreason = ' '"), "needs its reason");
  EXPECT_REFUSAL(with("[[deviation]]\nreason = 'r'"), "needs the key 'tolerance'");
  EXPECT_REFUSAL(with(kDeviationHead + "rows = [[30, 1]]"), "this names 0");
  EXPECT_REFUSAL(with(kDeviationHead + "rows = [[10, 1]]\ncheck = 'Gain'"), "this names 0");
  EXPECT_REFUSAL(with(kDeviationHead + "rows = [[20, 1], [20, 2]]"),
                 "has a known deviation already");
  EXPECT_REFUSAL(
      with("[[deviation]]\nreason = 'r'\ntolerance = 1\ncolumns = ['difference']\nrows = [[1]]"),
      "this names 2");
}

}  // namespace
}  // namespace utralab
