// The block codes of the HS-DPCCH's CQI field alone, in white noise.
#pragma once

#include <vector>

#include "tools/linksim/link_point.h"

namespace utralab {

/// The word error rate at cqi_code.eb_n0_db or, with that unset, the Eb/N0 that gives 1 %.
std::vector<Figure> cqi_code_figures(const Settings& settings);

/// A word is sent in each subframe, so a second is 500 words.
Tally measure_cqi_code(const Settings& settings, double settle_seconds, double seconds);

}  // namespace utralab
