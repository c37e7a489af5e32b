#include "tools/sweep/results/estimate.h"

#include <gtest/gtest.h>

#include "common/base/random.h"
#include "tools/sweep/results/results.h"

namespace utralab {
namespace {

Estimate estimate_from(FigureKind kind, const std::vector<Ratio>& ratios) {
  std::vector<Tally> batches;
  batches.reserve(ratios.size());
  for (const Ratio& ratio : ratios) batches.push_back({{"f", ratio}});
  return estimate({"f", kind, ""}, batches);
}

Interval interval_in(const Estimate& measured) { return measured.interval.value_or(Interval{}); }

TEST(Estimate, AMeanHasStudentsInterval) {
  const Estimate mean =
      estimate_from(FigureKind::mean, {{8, 1}, {9, 1}, {10, 1}, {11, 1}, {12, 1}});
  EXPECT_EQ(mean.value, 10);
  // The tables give 2.776 for four degrees of freedom.
  EXPECT_NEAR(interval_in(mean).high, 10 + 2.776 * std::sqrt(2.5 / 5), 1e-3);
  EXPECT_NEAR(interval_in(mean).low, 10 - 2.776 * std::sqrt(2.5 / 5), 1e-3);
}

TEST(Estimate, PowersAreAveragedBeforeTheyBecomeDecibels) {
  EXPECT_EQ(estimate_from(FigureKind::mean_db, {{1, 1}, {199, 1}}).value, 20);
}

TEST(Estimate, ClaimsNothingThatWasNotMeasured) {
  EXPECT_FALSE(estimate_from(FigureKind::share, {{0, 0}, {0, 0}}).value);
  EXPECT_FALSE(estimate_from(FigureKind::mean, {{3, 1}}).interval);
  const Estimate clean = estimate_from(FigureKind::share, std::vector<Ratio>(100, {0, 10}));
  EXPECT_EQ(clean.value, 0);
  EXPECT_NEAR(interval_in(clean).high, 0.0039, 1e-4);
}

TEST(Estimate, AShareCoversTheTruthWhenErrorsComeInBursts) {
  constexpr int kTrials = 1000;
  Random random(1);
  int covered = 0;
  for (int trial = 0; trial < kTrials; ++trial) {
    std::vector<Ratio> batches(10, {0, 400});
    for (Ratio& batch : batches) {
      for (int burst = 0; burst < 20; ++burst) batch.numerator += random.chance(0.1) ? 20 : 0;
    }
    const Interval interval = interval_in(estimate_from(FigureKind::share, batches));
    covered += interval.low <= 0.1 && 0.1 <= interval.high ? 1 : 0;
  }
  EXPECT_NEAR(covered, kConfidence * kTrials, 25);
}

TEST(Verdict, FollowsTheRuleAndTheInterval) {
  const Estimate measured{{}, 10, Interval{9, 11}};
  const auto check = [&](PassRule rule, double value, double tolerance, double margin,
                         bool conclusive) {
    const Verdict verdict = judge({"", rule, tolerance, ""}, value, measured);
    EXPECT_EQ(verdict.margin, margin);
    EXPECT_EQ(verdict.passed, margin >= 0);
    EXPECT_EQ(verdict.conclusive, conclusive) << value;
  };
  check(PassRule::at_least, 8, 0, 2, true);
  check(PassRule::at_least, 10.5, 0, -0.5, false);
  check(PassRule::at_most, 8, 0, -2, true);
  check(PassRule::at_most, 9.5, 1, 0.5, false);
  check(PassRule::within, 11, 3, 2, true);
  check(PassRule::within, 14, 1, -3, true);
  const Reference quarter{
      .figure = "", .rule = PassRule::within, .tolerance = 0.25, .source = "", .relative = true};
  EXPECT_EQ(judge(quarter, 12, measured).margin, 1);
  EXPECT_FALSE(judge({"", PassRule::at_most, 0, ""}, 1, Estimate{}).passed);
}

}  // namespace
}  // namespace utralab
