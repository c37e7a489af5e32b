// Requirements that compare a point with other points, or with its reference value.
#pragma once

#include <map>
#include <set>

#include "tools/sweep/results/results.h"

namespace utralab {

/// For each of some settings, the values that a point may have.
using PointFilter = std::map<std::string, std::set<std::string>>;

bool passes_filter(const CampaignPoint& point, const PointFilter& filter);

/// Adds `model` to the group's checks, once for each of `points`. Its baselines are the other
/// points that match `against`, and that agree with it in all the settings which that leaves out.
/// Unless `may_lack_points`, it throws InputError if there is no point, or one without a baseline.
void add_checks(PointGroup& group, const Check& model, const PointFilter& points,
                const PointFilter& against, bool may_lack_points);

/// Empty unless `points`, which are in the order of their numbers, has all that the check names.
std::optional<CheckResult> run_check(const Check& check, std::span<const PointResult> points);

}  // namespace utralab
