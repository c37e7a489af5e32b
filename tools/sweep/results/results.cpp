#include "tools/sweep/results/results.h"

#include <algorithm>
#include <limits>

namespace utralab {

Verdict judge(const Reference& reference, double reference_value, const Estimate& measured) {
  if (!measured.value) return {};
  constexpr double kNoLimit = std::numeric_limits<double>::infinity();
  const double tolerance = reference.tolerance_at(reference_value);
  const double least =
      reference.rule == PassRule::at_most ? -kNoLimit : reference_value - tolerance;
  const double most = reference.rule == PassRule::at_least ? kNoLimit : reference_value + tolerance;
  const double margin = std::min(*measured.value - least, most - *measured.value);
  Verdict verdict{margin >= 0, margin, measured.figure.kind == FigureKind::total};
  if (const std::optional<Interval>& interval = measured.interval) {
    verdict.conclusive = verdict.passed ? interval->low >= least && interval->high <= most
                                        : interval->high < least || interval->low > most;
  }
  return verdict;
}

Verdict with_deviation(Verdict verdict, const std::optional<Deviation>& deviation,
                       std::optional<double> difference) {
  if (!deviation) return verdict;
  verdict.deviation = &*deviation;
  verdict.as_known = difference && *difference >= deviation->low && *difference <= deviation->high;
  return verdict;
}

PointResult::PointResult(const Campaign& campaign, const PointGroup& its_group,
                         const CampaignPoint& its_point, std::span<const Tally> tallies)
    : group(its_group),
      point(its_point),
      settings(point_kind(campaign.kind).used_settings(settings_of(its_point.settings))),
      runs(static_cast<int>(tallies.size())) {
  for (const Figure& figure : point_kind(campaign.kind).figures(settings)) {
    estimates.push_back(estimate(figure, tallies));
  }
  if (!point.reference || !group.reference || group.reference->rule == PassRule::none) return;
  const Estimate& measured = *find(group.reference->figure);
  verdict = with_deviation(
      judge(*group.reference, *point.reference, measured), point.deviation,
      measured.value ? std::optional(*measured.value - *point.reference) : std::nullopt);
  // A run without a link sends no block, and so would leave an error rate looking clean.
  if (pooled(kRunsWithoutLink.name, tallies).numerator > 0) verdict = Verdict{.conclusive = true};
}

const Estimate* PointResult::find(std::string_view figure) const {
  const auto found =
      std::ranges::find(estimates, figure, [](const Estimate& item) { return item.figure.name; });
  return found == estimates.end() ? nullptr : &*found;
}

std::optional<SettingValue> PointResult::setting(std::string_view key) const {
  return value_in(settings, key);
}

std::string PointResult::text_of(std::string_view key) const {
  const std::optional<SettingValue> value = setting(key);
  return value ? setting_text(*value) : "";
}

bool PointResult::lacked_link() const {
  const Estimate* without_link = find(kRunsWithoutLink.name);
  return without_link != nullptr && without_link->value > 0;
}

std::vector<Verdict> CampaignResults::verdicts(const PointGroup* group) const {
  const auto is_wanted = [&](const PointResult& result) {
    return group == nullptr || &result.group == group;
  };
  std::vector<Verdict> found;
  for (const PointResult& result : points) {
    if (result.verdict && is_wanted(result)) found.push_back(*result.verdict);
  }
  for (const CheckResult& result : checks) {
    if (is_wanted(points[result.point])) found.push_back(result.verdict);
  }
  return found;
}

int CampaignResults::count(VerdictKind kind, const PointGroup* group) const {
  return static_cast<int>(std::ranges::count(verdicts(group), kind, &Verdict::kind));
}

int CampaignResults::unfinished_points() const {
  return static_cast<int>(std::ranges::count(points, false, &PointResult::finished));
}

}  // namespace utralab
