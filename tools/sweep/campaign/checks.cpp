#include "tools/sweep/campaign/checks.h"

#include <algorithm>
#include <cmath>

#include "common/base/error.h"

namespace utralab {
namespace {

std::string setting_at(const CampaignPoint& point, std::string_view key) {
  const std::optional<SettingValue> value = value_in(settings_of(point.settings), key);
  return value ? setting_text(*value) : "";
}

bool passes_filter(const CampaignPoint& point, const PointFilter& filter) {
  return std::ranges::all_of(filter, [&](const auto& wanted) {
    return wanted.second.contains(setting_at(point, wanted.first));
  });
}

std::vector<int> baselines_of(const CampaignPoint& point, const PointGroup& group,
                              PointFilter against) {
  for (const std::string& key : group.varied) against.insert({key, {setting_at(point, key)}});
  std::vector<int> numbers;
  for (const CampaignPoint& other : group.points) {
    if (&other != &point && passes_filter(other, against)) numbers.push_back(other.number);
  }
  return numbers;
}

/// The interval takes the two as independent, though they share their fading.
Estimate difference_of(const Estimate& first, const Estimate& second) {
  if (!first.value || !second.value) return {first.figure};
  Estimate difference{first.figure, *first.value - *second.value};
  if (first.interval && second.interval) {
    difference.interval = {*difference.value - std::hypot(*first.value - first.interval->low,
                                                          second.interval->high - *second.value),
                           *difference.value + std::hypot(first.interval->high - *first.value,
                                                          *second.value - second.interval->low)};
  }
  return difference;
}

}  // namespace

void add_checks(PointGroup& group, const Check& model, const PointFilter& points,
                const PointFilter& against, bool may_lack_points) {
  const std::size_t before = group.checks.size();
  const bool has_references = group.reference && group.reference->figure == model.figure;
  for (const CampaignPoint& point : group.points) {
    if (!passes_filter(point, points)) continue;
    Check check = model;
    check.point = point.number;
    if (!against.empty()) check.against = baselines_of(point, group, against);
    if (against.empty() ? has_references && point.reference : !check.against.empty()) {
      group.checks.push_back(check);
    } else if (!may_lack_points) {
      throw InputError(against.empty() ? "a point of this check has no reference for its figure"
                                       : "a point of this check has no other to be held against");
    }
  }
  if (group.checks.size() == before && !may_lack_points)
    throw InputError("this check has no point");
}

std::optional<CheckResult> run_check(const Check& check, std::span<const PointResult> points) {
  const auto place_of = [&](int number) -> std::size_t {
    return std::ranges::find(points, number,
                             [](const PointResult& result) { return result.point.number; }) -
           points.begin();
  };
  CheckResult result{.check = check, .point = place_of(check.point)};
  if (result.point == points.size()) return std::nullopt;
  const PointResult& point = points[result.point];
  const Estimate& measured = *point.find(check.figure);
  const double reference = point.point.reference.value_or(0);
  Estimate baseline{measured.figure, reference, Interval{reference, reference}};
  bool had_link = !point.lacked_link();
  for (const int number : check.against) {
    const std::size_t place = place_of(number);
    if (place == points.size()) return std::nullopt;
    had_link = had_link && !points[place].lacked_link();
    const Estimate& other = *points[place].find(check.figure);
    if (!result.baseline || (check.rule == PassRule::at_most ? other.value < baseline.value
                                                             : other.value > baseline.value)) {
      result.baseline = place;
      baseline = other;
    }
  }
  result.difference = difference_of(measured, baseline);
  Reference rule;
  rule.rule = check.rule;
  result.verdict =
      had_link ? judge(rule, check.limit, result.difference) : Verdict{.conclusive = true};
  return result;
}

}  // namespace utralab
