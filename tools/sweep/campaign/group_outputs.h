// Reads what a group shows and judges: its reference table, its plots and its checks.
//
// In each call, `table` is the group's, `group` has its points already, and `figures` are those
// that all of them have.
#pragma once

#include "tools/sweep/campaign/campaign.h"
#include "tools/sweep/campaign/checked_toml.h"

namespace utralab {

void read_group_reference(const CheckedToml& file, const TomlNode& table, const Choices& figures,
                          PointGroup& group);

/// With no plot table, it makes one plot if a numeric setting varies. After the reference.
void read_group_plots(const CheckedToml& file, const TomlNode& table, const Choices& figures,
                      PointGroup& group);

/// `may_lack_points` is as for add_checks(). After the reference.
void read_group_checks(const CheckedToml& file, const TomlNode& table, const Choices& figures,
                       bool may_lack_points, PointGroup& group);

}  // namespace utralab
