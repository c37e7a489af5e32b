// The simulators that a campaign can drive, and one run of one of them.
#pragma once

#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "tools/linksim/link_point.h"

namespace utralab {

/// Settings that were given, as setting_text() writes them.
using GivenSettings = std::map<std::string, std::string>;

Settings settings_of(const GivenSettings& given);

struct RunId {
  int point = 0;  ///< Campaign point's number.
  int run = 0;

  auto operator<=>(const RunId&) const = default;
};

/// All that a worker needs. It reads no file but the profiles that the settings name.
struct RunOrder {
  RunId id;
  std::string kind;
  GivenSettings settings;     ///< With the run's own seed.
  double settle_seconds = 0;  ///< Air time that is left out, after the link has come up.
  double seconds = 0;         ///< Air time that is measured.
};

struct RunRecord {
  RunId id;
  Tally tally;
  std::string failure{};  ///< The message of an exception that ended the run.
};

/// Counts the runs that never reached the state to be measured. It fails any requirement.
inline constexpr Figure kRunsWithoutLink{"runs_without_link", FigureKind::total,
                                         "Runs without a link"};

struct PointKind {
  std::string_view name;
  /// The first share is the one that stop rules count, unless they name another.
  std::vector<Figure> (*figures)(const Settings&);
  /// Throws InputError for any settings that run() would refuse.
  void (*check)(const Settings&);
  /// The result depends on the order alone. Many threads call it at once.
  Tally (*run)(const RunOrder&);
  /// With the values that run() gives to those that are unset. Needs settings that pass check().
  Settings (*used_settings)(const Settings&);
  Uses use;

  /// The shortest run that gives figures.
  double smoke_seconds = 0.06;
  /// Lightens a point whose cost does not go by the length of its run.
  void (*shrink_for_smoke)(GivenSettings&) = [](GivenSettings& /*settings*/) {};
};

std::span<const PointKind> point_kinds();

/// For a name in point_kinds().
const PointKind& point_kind(std::string_view name);

inline Tally simulate_run(const RunOrder& order) { return point_kind(order.kind).run(order); }

}  // namespace utralab
