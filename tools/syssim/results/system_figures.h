// The figures of TR 25.848 A.3.6 and Annex C, from a drop's counts.
#pragma once

#include <optional>
#include <vector>

#include "tools/linksim/link_point.h"
#include "tools/syssim/system_drop.h"

namespace utralab {

/// The same for every system. Those that a run has nothing to measure on have a zero denominator.
std::vector<Figure> system_figures();

Tally system_tally(const SystemDrop& drop, const DropCounts& counts);

/// With full buffers, the user's bits over the time. Otherwise the mean rate of its packet calls,
/// or if none has ended the rate so far of the one under way. Empty for a user who only read.
std::optional<double> user_rate_bps(const SystemConfig& config, const DropCounts& counts, int user);

}  // namespace utralab
