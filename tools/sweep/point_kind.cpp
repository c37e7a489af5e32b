#include "tools/sweep/point_kind.h"

#include <array>
#include <cmath>
#include <optional>
#include <stdexcept>
#include <utility>

#include "common/control/settings/all_options.h"
#include "common/feedback/scheme.h"
#include "tools/linksim/cqi_code_point.h"
#include "tools/linksim/offline_link.h"
#include "tools/sweep/offline_settings.h"
#include "tools/syssim/system_point.h"

namespace utralab {
namespace {

constexpr double kLongestWaitForLinkSeconds = 2;
constexpr double kSystemSmokeSeconds = 0.5;

SampleTime samples_in(double seconds) { return std::llround(seconds * kSampleRateHz); }

std::vector<Figure> link_run_figures(const Settings& settings) {
  std::vector<Figure> figures = link_point_figures(settings);
  figures.push_back(kRunsWithoutLink);
  return figures;
}

Tally simulate_link_run(const RunOrder& order) {
  LinkPoint link(settings_of(order.settings));
  const auto after = [&](double seconds) {
    return link.ue().latest().samples + samples_in(seconds);
  };
  const bool came_up = link.wait_for_link(after(kLongestWaitForLinkSeconds));
  // A link comes up more readily on a peak of the fading, which would flatter short runs.
  link.measure_until(after(order.settle_seconds));
  Tally tally = link.measure_until(after(order.seconds));
  tally.emplace(kRunsWithoutLink.name, Ratio{came_up ? 0.0 : 1.0});
  return tally;
}

Tally simulate_cqi_code_run(const RunOrder& order) {
  return measure_cqi_code(settings_of(order.settings), order.settle_seconds, order.seconds);
}

Tally simulate_system_run(const RunOrder& order) {
  return simulate_system_point(settings_of(order.settings), order.settle_seconds, order.seconds);
}

/// With web traffic, 57 such users start about ten packet calls a second.
void shrink_system_point(GivenSettings& settings) {
  settings["system.users_per_sector"] = "1";
  settings["system.settle_seconds"] = "0";
}

Settings as_given(const Settings& settings) { return settings; }

constexpr std::array kPointKinds{
    PointKind{"link", link_run_figures, check_link_settings, simulate_link_run,
              with_offline_defaults, use::kLink},
    PointKind{"cqi-code", cqi_code_figures, [](const Settings&) {}, simulate_cqi_code_run, as_given,
              use::kCqiCode},
    PointKind{"system", system_point_figures, check_system_point, simulate_system_run,
              with_network_defaults, use::kSystem, kSystemSmokeSeconds, shrink_system_point}};

}  // namespace

Settings settings_of(const GivenSettings& given) {
  // The table takes far longer to make than to share, and changes only when a scheme is registered.
  thread_local std::optional<Settings> unset;
  thread_local std::size_t known_schemes = 0;
  if (std::exchange(known_schemes, schemes().size()) != schemes().size() || !unset)
    unset.emplace(all_options());
  Settings settings = *unset;
  for (const auto& [key, text] : given) settings.set(key, text);
  return settings;
}

std::span<const PointKind> point_kinds() { return kPointKinds; }

const PointKind& point_kind(std::string_view name) {
  for (const PointKind& kind : kPointKinds) {
    if (kind.name == name) return kind;
  }
  throw std::logic_error("no kind of point is named " + std::string(name));
}

}  // namespace utralab
