// A campaign's results for people.
#pragma once

#include <string>

#include "tools/report/html_report.h"
#include "tools/sweep/results/results.h"

namespace utralab {

/// For each group its curves, with the reference values drawn in, and its table of margins.
HtmlReport results_report(const Campaign& campaign, const CampaignResults& results);

/// The same tables for a terminal.
std::string results_text(const Campaign& campaign, const CampaignResults& results);

}  // namespace utralab
