// Runs a campaign to its end.
#pragma once

#include <cstdio>
#include <functional>
#include <set>

#include "tools/sweep/results/results.h"
#include "tools/sweep/run/checkpoint.h"
#include "tools/sweep/run/workers.h"

namespace utralab {

/// Makes the runs that `checkpoint` lacks. Progress and the time left go to `log`, unless it is
/// null. It asks `should_stop` several times a second, and then leaves points unfinished. The
/// results refer into `campaign`.
CampaignResults run_campaign(
    const Campaign& campaign, Checkpoint& checkpoint, Workers& workers, std::FILE* log,
    const std::function<bool()>& should_stop = [] { return false; });

/// What `checkpoint` has for the points of `campaign`. Those that `selected` lacks keep all their
/// runs, since the present time limit is not meant for them.
CampaignResults stored_results(const Campaign& campaign, const Campaign& selected,
                               const Checkpoint& checkpoint);

std::set<int> point_numbers(const Campaign& campaign);

}  // namespace utralab
