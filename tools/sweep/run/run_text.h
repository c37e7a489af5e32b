// Runs as lines of JSON, for the checkpoint and for messages between ranks. Numbers are exact.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "tools/sweep/point_kind.h"

namespace utralab {

std::string order_line(const RunOrder& order);
RunOrder parse_order_line(std::string_view line);

struct RecordLine {
  RunRecord record;
  std::string build{};  ///< Tells one build of the program from another.
};

std::string record_line(const RecordLine& content);
/// Empty for a damaged line.
std::optional<RecordLine> parse_record_line(std::string_view line);

}  // namespace utralab
