// Runs as lines of JSON, for the checkpoint and for messages between ranks. Numbers are exact.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "tools/sweep/campaign/campaign.h"

namespace utralab {

inline constexpr int kCampaignFormatVersion = 1;

std::string order_line(const RunOrder& order);
RunOrder parse_order_line(std::string_view line);

struct RecordLine {
  RunRecord record;
  std::string build{};  ///< Tells one build of the program from another.
};

std::string record_line(const RecordLine& content);
/// Empty for a damaged line.
std::optional<RecordLine> parse_record_line(std::string_view line);

/// All that a run's result depends on. Titles, plots, references and stop limits are not in it.
std::string identity_line(const Campaign& campaign);

/// How the campaign of `stored_line` differs from `campaign`, in words; empty if it does not.
std::optional<std::string> identity_difference(std::string_view stored_line,
                                               const Campaign& campaign);

}  // namespace utralab
