// A campaign cut down to a trial of moments, which shows that it runs and what it writes.
#pragma once

#include "tools/sweep/campaign/campaign.h"

namespace utralab {

/// Every point has one short run, and nothing is required of it.
Campaign shortened_for_smoke(Campaign campaign);

Campaign first_point_of_each_group(Campaign campaign);

}  // namespace utralab
