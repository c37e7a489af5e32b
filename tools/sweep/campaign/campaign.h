// A campaign: groups of points, when each stops, and what each is compared with.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "tools/sweep/point_kind.h"

namespace utralab {

/// A point is a series of independent runs. It stops at the first limit that it reaches.
struct StopRule {
  double seconds = 10;  ///< Measured air time.
  std::optional<std::int64_t> errors{};
  std::optional<std::int64_t> blocks{};
  std::string count{};  ///< The share whose errors and blocks are counted.
  int min_runs = 4;
  double run_seconds = 2;
  double settle_seconds = 0.2;

  /// Shorter than run_seconds where `seconds` would not hold min_runs.
  double measured_run_seconds() const;
  int max_runs() const;
};

enum class PassRule { none, at_least, at_most, within };
inline constexpr std::array<std::string_view, 4> kPassRuleNames{"none", "at-least", "at-most",
                                                                "within"};

/// Of a reference value, or of a check's limit.
inline constexpr RealRange kFigureValueRange{-1e12, 1e12};

/// What a group's reference values are.
struct Reference {
  std::string figure;
  PassRule rule = PassRule::none;
  double tolerance = 0;  ///< In the figure's unit.
  std::string source;
  bool verified = false;  ///< The values were checked against the source.
  bool relative = false;  ///< The tolerance is a share of each value instead.

  double tolerance_at(double value) const { return tolerance * (relative ? std::abs(value) : 1); }
};

/// A requirement that is known to be missed, and by how much. Outside that it fails like any other.
struct Deviation {
  std::string reason;
  /// On the figure less its reference value, or less a check's baseline.
  double low = 0;
  double high = 0;
};

struct PlotPlan {
  std::string title{};
  std::string x{};                    ///< A numeric setting.
  std::string y{};                    ///< A figure.
  std::vector<std::string> series{};  ///< Settings whose values tell curves apart.
  std::vector<std::string> panels{};  ///< Settings whose values each get a plot.
  bool log_x = false;
  bool log_y = false;
  std::string beside{};  ///< Another figure in the same unit, drawn dashed. May be empty.
};

struct CampaignPoint {
  int number = 0;  ///< Its place in the whole file, from 0, whatever is selected.
  GivenSettings settings{};
  std::optional<double> reference{};
  std::optional<Deviation> deviation{};   ///< From that reference.
  std::set<std::string> restored_keys{};  ///< Those of `settings` that a checkpoint gave.
};

/// A limit on how far one point's figure is from its reference value, or from other points'.
struct Check {
  std::string title{};
  std::string figure{};
  PassRule rule = PassRule::at_most;  ///< Not none.
  double limit = 0;                   ///< On the figure less the baseline.
  double tolerance = 0;               ///< To either side of the limit, for PassRule::within.
  std::optional<double> value{};      ///< A baseline in place of the point's reference value.
  int point = 0;                      ///< Its number.
  /// The baseline is whichever of these points is hardest to match. With none, it is the reference.
  std::vector<int> against{};
  std::optional<Deviation> deviation{};
};

struct PointGroup {
  std::string name{};
  std::string title{};
  std::string description{};
  StopRule stop{};
  std::optional<Reference> reference{};
  std::vector<std::string> varied{};  ///< The settings that its rows, points and axes give.
  std::vector<PlotPlan> plots{};
  std::vector<CampaignPoint> points{};
  std::vector<Check> checks{};
};

struct Campaign {
  std::string title;
  std::string description;
  std::string kind;
  std::int64_t seed = 1;
  std::string instruction_set;
  std::vector<PointGroup> groups;
};

/// Run n of every point has the same seed, so that points are compared on the same fading.
RunOrder order_for(const Campaign& campaign, const PointGroup& group, const CampaignPoint& point,
                   int run);

/// Each filter is a group's name or KEY=VALUE. A point stays if it has one of the names, and one of
/// the values of each key. Throws InputError for a bad filter, or if no point is left.
Campaign select_points(Campaign campaign, std::span<const std::string> filters);

/// On standard error. `overrides` are the settings that the command line gave.
void warn_of_settings(const Campaign& campaign, const Settings& overrides);

/// The value of `key`, given or by default.
std::optional<SettingValue> value_in(const Settings& settings, std::string_view key);

/// A key in its usual spelling, and its value as setting_text() writes it. Throws InputError.
std::pair<std::string, std::string> checked_setting(std::string_view key, std::string_view text);

}  // namespace utralab
