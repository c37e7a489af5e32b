// What the heading of a column in a tap table means, as specifications and tools word it.
#pragma once

#include <optional>
#include <string>

namespace utralab {

enum class PowerUnit { db, db_of_loss, power, amplitude };

/// Each is empty where nothing names it.
struct TapUnits {
  std::optional<double> delay_ns{};
  std::optional<PowerUnit> power{};
};

struct TapHeading {
  static constexpr int kRankOfABareUnit = 1000;

  bool is_delay = false;  ///< Or else a power.
  TapUnits units{};
  int rank = 0;  ///< Of two columns for one thing, the lower is the plainer.

  bool is_bare_unit() const { return rank >= kRankOfABareUnit; }
  bool has_unit() const { return units.delay_ns || units.power; }
};

/// Empty for any other column, and for one that could be read in two ways, such as a linear gain.
std::optional<TapHeading> tap_heading(const std::string& text);

/// In lower case, with "us" for microseconds.
std::string with_plain_micro(const std::string& text);

}  // namespace utralab
