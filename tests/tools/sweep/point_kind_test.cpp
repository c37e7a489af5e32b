// What is said of a point's settings before its run, against the run itself.
#include "tools/sweep/point_kind.h"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "common/base/error.h"
#include "common/control/settings/setting_warnings.h"
#include "tests/support/scratch_folder.h"

namespace utralab {
namespace {

/// Some value other than the default. Empty for text.
std::optional<std::string> unusual_value(const Option& option) {
  if (std::holds_alternative<BooleanType>(option.type)) {
    return option.default_text == "true" ? "false" : "true";
  }
  if (const auto* range = std::get_if<RealRange>(&option.type)) {
    return fmt::format("{}", 0.3 * range->min + 0.7 * range->max);
  }
  if (const auto* range = std::get_if<IntegerRange>(&option.type)) {
    return fmt::format("{}", range->min + (range->max - range->min) / 2);
  }
  return std::nullopt;
}

bool is_named_as_idle(const PointKind& kind, GivenSettings given, const std::string& key,
                      const std::string& value) {
  given[key] = value;
  try {
    const Settings settings = settings_of(given);
    kind.check(settings);
    SettingWarnings warnings;
    warnings.add({settings, kind.used_settings(settings), kind.use});
    return std::ranges::any_of(warnings.lines(), [&](const std::string& line) {
      return line.starts_with(key + " has no effect");
    });
  } catch (const InputError&) {
    return false;
  }
}

TEST(PointKind, ASettingThatIsSaidToHaveNoEffectChangesNoFigure) {
  const std::pair<const char*, GivenSettings> cases[] = {
      {"link", {}},
      {"link", {{"service", "dch"}, {"cell.antennas", "1"}, {"link.uplink", "ideal"}}},
      {"link", {{"hsdsch.fixed", "mcs5"}, {"txdiv.scheme", "sttd"}, {"channel.model", "static"}}},
      {"system", {{"system.traffic", "full-buffer"}, {"system.users_per_sector", "2"}}},
      {"cqi-code", {}}};
  for (const auto& [name, plain] : cases) {
    const PointKind& kind = point_kind(name);
    GivenSettings laden = plain;
    for (const Option& option : settings_of({}).options()) {
      const std::optional<std::string> value = unusual_value(option);
      if (value && is_named_as_idle(kind, plain, option.key, *value))
        laden.emplace(option.key, *value);
    }
    SCOPED_TRACE(testing::PrintToString(laden));
    EXPECT_GT(laden.size(), 30U);
    EXPECT_EQ(kind.run({{}, name, laden, 0, 0.1}), kind.run({{}, name, plain, 0, 0.1}));
  }
}

TEST(PointKind, TheCheckOfALinkRefusesWhatBuildingItWould) {
  const ScratchFolder folder;
  const std::string far = folder.write("far.csv", "0,0\n50000,-3");
  const std::pair<GivenSettings, bool> cases[] = {
      {{{"channel.profile", far}}, false},
      {{{"channel.profile", far}, {"link.channel_estimate", "ideal"}}, true},
      {{{"channel.profile", "absent.csv"}}, true},
      {{{"channel.los", "true"}}, true},
      {{{"channel.speed_timeline", "fast"}}, true},
      {{{"sim.fault_rate_hz", "1"}}, true},
      {{{"channel.bs_positions", "0 1"}}, true},
      {{{"channel.bs_positions", "0 1"}, {"channel.model", "static"}}, false},
      {{{"channel.bs_positions", "0 1"}, {"cell.antennas", "2"}}, false},
      {{{"channel.bs_positions", "0 1"}, {"cell.antennas", "2"}, {"cell.rx_antennas", "4"}}, true},
      {{{"channel.bs_positions", "0"}, {"cell.selection", "fast"}}, true},
      {{{"channel.ue_positions", "0"}, {"ue.antennas", "2"}, {"channel.model", "scm-case1"}},
       true}};
  const auto is_refused = [](const auto& action) {
    try {
      action();
      return false;
    } catch (const InputError&) {
      return true;
    }
  };
  for (const auto& [given, refused] : cases) {
    SCOPED_TRACE(testing::PrintToString(given));
    const Settings settings = settings_of(given);
    EXPECT_EQ(is_refused([&] { point_kind("link").check(settings); }), refused);
    EXPECT_EQ(is_refused([&] { const LinkPoint link(settings); }), refused);
  }
}

}  // namespace
}  // namespace utralab
