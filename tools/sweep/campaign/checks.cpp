#include "tools/sweep/campaign/checks.h"

#include <algorithm>
#include <cmath>

#include "common/base/error.h"

namespace utralab {
namespace {

std::string setting_at(const CampaignPoint& point, const std::string& key) {
  const auto given = point.settings.find(key);
  if (given != point.settings.end()) return given->second;
  const std::optional<SettingValue> value = value_in(settings_of({}), key);
  return value ? setting_text(*value) : "";
}

/// The values of those of the group's varied settings that `against` leaves out.
std::vector<std::string> likeness_of(const CampaignPoint& point, const PointGroup& group,
                                     const PointFilter& against) {
  std::vector<std::string> values;
  for (const std::string& key : group.varied) {
    if (!against.contains(key)) values.push_back(setting_at(point, key));
  }
  return values;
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

bool passes_filter(const CampaignPoint& point, const PointFilter& filter) {
  return std::ranges::all_of(filter, [&](const auto& wanted) {
    return wanted.second.contains(setting_at(point, wanted.first));
  });
}

void add_checks(PointGroup& group, const Check& model, const PointFilter& points,
                const PointFilter& against, bool may_lack_points) {
  const std::size_t before = group.checks.size();
  const bool has_references = group.reference && group.reference->figure == model.figure;
  std::map<std::vector<std::string>, std::vector<int>> baselines;
  for (const CampaignPoint& point : group.points) {
    if (against.empty() || !passes_filter(point, against)) continue;
    baselines[likeness_of(point, group, against)].push_back(point.number);
  }
  for (const CampaignPoint& point : group.points) {
    if (!passes_filter(point, points)) continue;
    Check check = model;
    check.point = point.number;
    check.against = baselines[likeness_of(point, group, against)];
    std::erase(check.against, point.number);
    if (check.rule == PassRule::within && check.against.size() > 1) {
      throw InputError("a check that is within a tolerance can be held against only one point");
    }
    if (against.empty() ? check.value || (has_references && point.reference)
                        : !check.against.empty()) {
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
    const auto found = std::ranges::lower_bound(
        points, number, {}, [](const PointResult& result) { return result.point.number; });
    return found != points.end() && found->point.number == number ? found - points.begin()
                                                                  : std::ssize(points);
  };
  CheckResult result{.check = check, .point = place_of(check.point)};
  if (result.point == points.size()) return std::nullopt;
  const PointResult& point = points[result.point];
  const Estimate& measured = *point.find(check.figure);
  const double reference = check.value.value_or(point.point.reference.value_or(0));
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
  rule.tolerance = check.tolerance;
  result.verdict = had_link ? with_deviation(judge(rule, check.limit, result.difference),
                                             check.deviation, result.difference.value)
                            : Verdict{.conclusive = true};
  return result;
}

}  // namespace utralab
