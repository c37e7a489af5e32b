// Follows each measurement through both ends, until it has its effect on the air.
#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "tools/latency/link_trace.h"
#include "tools/latency/turnaround.h"

namespace utralab {

enum class Loop { weights, power, cqi, harq };
inline constexpr std::array kLoops{Loop::weights, Loop::power, Loop::cqi, Loop::harq};

/// As in JSON.
std::string_view loop_name(Loop loop);
/// Such as "pilot to new weights".
std::string_view loop_title(Loop loop);

enum class Fate {
  on_time,
  late_block,   ///< A block that carried it was sent late, or lost by either radio.
  late_coding,  ///< A coding job was not done in time.
  missing,      ///< An end passed it over to catch up, or was out of sync.
  unheard,      ///< On time, but lost in the channel. This is no missed deadline.
};

struct LoopPass {
  ChipTime start = 0;
  /// For a pass that failed, it runs to the effect of the next that did not.
  float total_us = 0;
  Fate fate = Fate::on_time;
  LatencySplit split{};  ///< Only of a pass that was on time.
};

/// In order. Empty for a loop that the link does not have.
std::vector<LoopPass> follow_loop(const LinkTrace& link, Loop loop);

}  // namespace utralab
