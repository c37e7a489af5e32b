// A campaign's results for spreadsheets and scripts.
#pragma once

#include <string>

#include "tools/sweep/results/results.h"

namespace utralab {

/// RFC 4180 with "\n" line ends: a head, and a row for each point. It holds no times of the host.
/// The settings that the campaign gives come before the figures, and all others last.
/// Text that a spreadsheet would take for a formula gains a leading apostrophe.
std::string results_csv(const Campaign& campaign, const CampaignResults& results);

}  // namespace utralab
