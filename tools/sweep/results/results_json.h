// Estimates and a campaign's results as JSON.
#pragma once

#include <span>

#include "common/control/program/provenance.h"
#include "tools/sweep/results/results.h"

namespace utralab {

/// A key for each figure, and `intervals` with [low, high] or null for each that is not a total.
Json estimates_json(std::span<const Estimate> estimates);

/// provenance(), `kind` and `seed`; `settings` with those that all points share, and
/// `point_settings` with each point's number and its others.
Json campaign_provenance(const Campaign& campaign);

Json results_json(const Campaign& campaign, const CampaignResults& results);

}  // namespace utralab
