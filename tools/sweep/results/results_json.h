// Estimates and a campaign's results as JSON.
#pragma once

#include <span>

#include "common/control/end/end_report.h"
#include "tools/sweep/results/results.h"

namespace utralab {

/// A key for each figure, and `intervals` with [low, high] or null for each that is not a total.
Json estimates_json(std::span<const Estimate> estimates);

Json results_json(const Campaign& campaign, const CampaignResults& results);

}  // namespace utralab
