// Runs a campaign to its end.
#pragma once

#include <cstdio>

#include "tools/sweep/results/results.h"
#include "tools/sweep/run/checkpoint.h"
#include "tools/sweep/run/workers.h"

namespace utralab {

/// Makes the runs that `checkpoint` lacks. Progress and the time left go to `log`, unless it is
/// null. The results refer into `campaign`.
CampaignResults run_campaign(const Campaign& campaign, Checkpoint& checkpoint, Workers& workers,
                             std::FILE* log);

}  // namespace utralab
