#include "tools/sweep/campaign/campaign.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "common/base/error.h"
#include "common/base/random.h"
#include "common/base/text.h"
#include "common/control/settings/setting_warnings.h"

namespace utralab {

double StopRule::measured_run_seconds() const { return std::min(run_seconds, seconds / min_runs); }

int StopRule::max_runs() const {
  constexpr double kRounding = 1e-9;
  return static_cast<int>(std::ceil(seconds / measured_run_seconds() - kRounding));
}

RunOrder order_for(const Campaign& campaign, const PointGroup& group, const CampaignPoint& point,
                   int run) {
  RunOrder order{{point.number, run},
                 campaign.kind,
                 point.settings,
                 group.stop.settle_seconds,
                 group.stop.measured_run_seconds()};
  const std::int64_t seed = settings_of(point.settings).long_integer("seed");
  order.settings["seed"] = std::to_string(Random(seed, "sweep run", run).next() >> 1);
  return order;
}

Campaign select_points(Campaign campaign, std::span<const std::string> filters) {
  std::vector<std::string> all_names;
  for (const PointGroup& group : campaign.groups) all_names.push_back(group.name);
  std::set<std::string> names;
  std::map<std::string, std::set<std::string>> values;
  for (const std::string& filter : filters) {
    if (std::ranges::count(all_names, filter) > 0) {
      names.insert(filter);
    } else if (const std::size_t equals = filter.find('='); equals != std::string::npos) {
      const auto [key, text] = checked_setting(filter.substr(0, equals), filter.substr(equals + 1));
      values[key].insert(text);
    } else {
      throw InputError(fmt::format("--only takes KEY=VALUE or a group, not {}. The groups are {}",
                                   in_quotes(filter), fmt::join(all_names, ", ")));
    }
  }
  const auto has_other_values = [&](const CampaignPoint& point) {
    return std::ranges::any_of(values, [&](const auto& wanted) {
      const std::optional<SettingValue> value = value_in(settings_of(point.settings), wanted.first);
      return !value || !wanted.second.contains(setting_text(*value));
    });
  };
  for (PointGroup& group : campaign.groups) std::erase_if(group.points, has_other_values);
  std::erase_if(campaign.groups, [&](const PointGroup& group) {
    return group.points.empty() || (!names.empty() && !names.contains(group.name));
  });
  if (campaign.groups.empty()) throw InputError("--only leaves no point of this campaign");
  return campaign;
}

void warn_of_settings(const Campaign& campaign, const Settings& overrides) {
  const PointKind& kind = point_kind(campaign.kind);
  SettingWarnings warnings;
  for (const PointGroup& group : campaign.groups) {
    for (const CampaignPoint& point : group.points) {
      Settings given = overrides;  // It knows which values are a stored result's.
      for (const auto& [key, text] : point.settings) {
        if (!overrides.is_set(key)) given.set(key, text);
      }
      warnings.add({given, kind.used_settings(given), kind.use});
    }
  }
  warnings.print();
}

std::optional<SettingValue> value_in(const Settings& settings, std::string_view key) {
  const SettingValue* value = settings.find(key);
  return value != nullptr ? std::optional(*value) : std::nullopt;
}

std::pair<std::string, std::string> checked_setting(std::string_view key, std::string_view text) {
  const std::string clean_key = lower_case(trimmed(key));
  const Settings settings = settings_of({{clean_key, std::string(text)}});
  return {clean_key, setting_text(value_in(settings, clean_key).value())};
}

}  // namespace utralab
