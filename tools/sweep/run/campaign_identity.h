// A checkpoint's first line: all that the results of a campaign's runs depend on.
#pragma once

#include <set>
#include <string>
#include <string_view>

#include "tools/sweep/campaign/campaign.h"

namespace utralab {

/// Titles, plots, references and stop limits are not in it.
std::string identity_line(const Campaign& campaign);

/// Whether `text` can be an identity line that a kill or a full disk cut short.
bool is_torn_identity(std::string_view text);

/// Throws InputError, with `file_name` and the first difference, unless `stored_line` is of this
/// campaign and of a format that we know. Defaults may differ.
void require_same_identity(std::string_view stored_line, const Campaign& campaign,
                           const std::string& file_name);

/// Where a default has changed since `stored_line` was written, sets the value of that time, so
/// that old and new runs are of one point. Returns those keys. Needs require_same_identity().
std::set<std::string> restore_defaults(std::string_view stored_line, Campaign& campaign);

}  // namespace utralab
