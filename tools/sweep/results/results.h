// What a campaign found at each point, and whether that meets the point's requirement.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "tools/sweep/campaign/campaign.h"
#include "tools/sweep/results/estimate.h"

namespace utralab {

enum class VerdictKind { pass, known_deviation, fail };
inline constexpr std::array<std::string_view, 3> kVerdictNames{"pass", "known-deviation", "fail"};

struct Verdict {
  VerdictKind kind() const {
    if (passed) return VerdictKind::pass;
    return as_known ? VerdictKind::known_deviation : VerdictKind::fail;
  }

  bool passed = false;
  /// How far the estimate is on the passing side of the limit, in the figure's unit.
  std::optional<double> margin{};
  bool conclusive = false;               ///< The limit lies outside the confidence interval.
  const Deviation* deviation = nullptr;  ///< If the campaign lists one, whatever was measured.
  bool as_known = false;                 ///< The difference lies within that deviation's bounds.
};

/// `difference` is the figure less its reference value or baseline.
Verdict with_deviation(Verdict verdict, const std::optional<Deviation>& deviation,
                       std::optional<double> difference);

/// `reference.rule` is not `none`. A figure without a value fails.
Verdict judge(const Reference& reference, double reference_value, const Estimate& measured);

/// It refers into its campaign.
struct PointResult {
  PointResult(const Campaign& campaign, const PointGroup& its_group, const CampaignPoint& its_point,
              std::span<const Tally> tallies);

  /// Null for a figure that this point does not have.
  const Estimate* find(std::string_view figure) const;
  /// Given or by default.
  std::optional<SettingValue> setting(std::string_view key) const;
  std::string text_of(std::string_view key) const;
  /// In any of its runs.
  bool lacked_link() const;
  double measured_seconds() const { return runs * group.stop.measured_run_seconds(); }

  const PointGroup& group;
  const CampaignPoint& point;
  Settings settings;  ///< With the values that its runs gave to those that are unset.
  int runs = 0;
  bool finished = true;  ///< It has reached a limit of its stop rule.
  std::vector<Estimate> estimates;
  std::optional<Verdict> verdict;  ///< Empty if nothing is required.
};

struct CheckResult {
  const Check& check;
  std::size_t point = 0;                  ///< Its place in CampaignResults::points.
  std::optional<std::size_t> baseline{};  ///< Likewise. Empty for the reference value.
  Estimate difference{};
  Verdict verdict{};
};

struct CampaignResults {
  /// Of all the requirements, or of one group's.
  std::vector<Verdict> verdicts(const PointGroup* group = nullptr) const;
  int count(VerdictKind kind, const PointGroup* group = nullptr) const;
  int requirements() const { return static_cast<int>(verdicts().size()); }
  int failures() const { return count(VerdictKind::fail); }
  int unfinished_points() const;

  std::vector<PointResult> points;
  std::vector<CheckResult> checks;
  int absent_points = 0;  ///< Those of the whole campaign that have no run.
  int resumed_runs = 0;
  int runs_of_other_builds = 0;  ///< Among those resumed.
};

}  // namespace utralab
