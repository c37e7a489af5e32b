// The search for the least transmit lead that a host sustains.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "tools/latency/latency_figures.h"

namespace utralab {

/// A lead is sustained if these shares of the passes are on time.
inline constexpr double kSustainedSlotLoopShare = 0.99;  ///< Of the weights, and of the power.
inline constexpr double kSustainedHarqShare = 0.995;

struct LeadTrial {
  int lead_us = 0;
  int delay_slots = 0;
  bool link_came_up = false;
  std::array<double, kLoops.size()> on_time{};  ///< Each loop's share.

  double share(Loop loop) const { return on_time[static_cast<int>(loop)]; }
  bool sustained() const;
};

LeadTrial lead_trial(int lead_us, int delay_slots, const LatencyFigures& figures);

struct LeadSweep {
  std::vector<LeadTrial> trials;
  std::optional<int> least_lead_us;
};

/// Tries ever longer leads, until two in a row are sustained or `longest_us` is reached. `run`
/// returns nothing if the user has interrupted it, which ends the sweep.
LeadSweep sweep_leads(double longest_us,
                      const std::function<std::optional<LeadTrial>(int lead_us)>& run);

}  // namespace utralab
