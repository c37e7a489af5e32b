// Reads the points of a group: its rows, its point tables and its axes.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "tools/sweep/campaign/campaign.h"
#include "tools/sweep/campaign/checked_toml.h"

namespace utralab {

/// A point whose settings have not yet been checked together.
struct PointDraft {
  CampaignPoint point;
  int line = 0;
};

struct GroupPoints {
  std::vector<PointDraft> drafts;   ///< At least one.
  std::vector<std::string> varied;  ///< As in PointGroup.
};

/// Each point starts from `settings`. An axis whose key is in `overrides` keeps one value. The
/// campaign's limit counts its `earlier_points` too.
GroupPoints read_group_points(const CheckedToml& file, const TomlNode& table,
                              const GivenSettings& settings, const GivenSettings& overrides,
                              std::size_t earlier_points);

}  // namespace utralab
