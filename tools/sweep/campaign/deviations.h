// A group's known deviations: requirements that it misses, each with a reason and its own bounds.
#pragma once

#include "tools/sweep/campaign/campaign.h"
#include "tools/sweep/campaign/checked_toml.h"

namespace utralab {

/// After the group's reference and checks. Each row must name one requirement. With
/// `may_lack_points`, one that names none or several is passed over.
void read_group_deviations(const CheckedToml& file, const TomlNode& table, bool may_lack_points,
                           PointGroup& group);

}  // namespace utralab
