// A drop as one run of a campaign.
#pragma once

#include "tools/linksim/link_point.h"

namespace utralab {

/// The same for all settings. The first share is the block error rate of first transmissions.
std::vector<Figure> system_point_figures(const Settings& settings);

/// Throws InputError for any settings that a drop would refuse.
void check_system_point(const Settings& settings);

/// `settle_seconds` come on top of system.settle_seconds.
Tally simulate_system_point(const Settings& settings, double settle_seconds, double seconds);

}  // namespace utralab
