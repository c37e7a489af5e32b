// The programs check their settings against all_options(), and the device reads them again from its
// arguments. The two must agree.
#include "tools/simradio/device/device_settings.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <set>

#include "common/base/error.h"
#include "common/control/settings/all_options.h"
#include "common/control/settings/settings.h"

namespace utralab {
namespace {

Options simulator_options() {
  Options options = all_options();
  std::erase_if(options, [](const Option& option) {
    return !option.key.starts_with("channel.") && !option.key.starts_with("sim.");
  });
  return options;
}

/// Some settings suit only some models.
bool device_takes(const std::string& key, const std::string& text) {
  return std::ranges::any_of(
      std::array{"ped-a", "scm-case1", "scm-urban8"}, [&](const char* model) {
        std::map<std::string, std::string> arguments{{"channel.model", model}};
        arguments[key] = text;
        try {
          DeviceSettings::parse(arguments);
          return true;
        } catch (const InputError&) {
          return false;
        }
      });
}

struct Edges {
  std::vector<SettingValue> inside;
  std::vector<SettingValue> outside;
};

struct EdgesOf {
  Edges operator()(const BooleanType& /*type*/) const { return {{false, true}, {2.0}}; }
  Edges operator()(const IntegerRange& range) const {
    return {{range.min, range.max}, {range.min - 1, range.max + 1}};
  }
  Edges operator()(const RealRange& range) const {
    return {{range.min, range.max}, {range.min - 0.01, range.max + 0.01}};
  }
  Edges operator()(const IntegerChoices& choices) const {
    return {{choices.values.begin(), choices.values.end()}, {choices.values.back() + 1}};
  }
  Edges operator()(const Choices& choices) const {
    return {{choices.names.begin(), choices.names.end()}, {2.0}};
  }
  Edges operator()(const TextType& /*type*/) const { return {}; }
};

TEST(DeviceSettings, HasTheLimitsOfThePrograms) {
  const std::set<std::string> wider_in_the_device{"channel.geometry_db", "channel.uplink_snr_db"};
  for (const Option& option : simulator_options()) {
    const Edges edges = std::visit(EdgesOf(), option.type);
    for (const SettingValue& value : edges.inside) {
      EXPECT_TRUE(device_takes(option.key, setting_text(value)))
          << option.key << '=' << setting_text(value);
    }
    if (wider_in_the_device.contains(option.key)) continue;
    for (const SettingValue& value : edges.outside) {
      EXPECT_FALSE(device_takes(option.key, setting_text(value)))
          << option.key << '=' << setting_text(value);
    }
  }
}

TEST(DeviceSettings, HasTheKeysOfThePrograms) {
  const Options options = all_options();
  std::set<std::string_view> keys(ChannelSettings::kKeys.begin(), ChannelSettings::kKeys.end());
  keys.insert(Impairments::kKeys.begin(), Impairments::kKeys.end());
  for (const std::string_view key : keys) {
    EXPECT_EQ(std::ranges::count(options, key, &Option::key), 1) << key;
  }
  for (const Option& option : options) {
    EXPECT_TRUE(!option.key.starts_with("channel.") || keys.contains(option.key)) << option.key;
  }
}

auto defaulted_fields(const DeviceSettings& device) {
  const ChannelSettings& channel = device.channel;
  const SpatialSettings& spatial = channel.spatial;
  return std::tuple(device.clock, device.cables.reference, device.cables.pps, channel.model,
                    channel.geometry_db, channel.correlation, channel.calibrated,
                    channel.chip_spaced, channel.uplink, channel.uplink_snr_db, channel.ue_ppm,
                    channel.seed, spatial.nodeb.spacing, spatial.nodeb.slant_deg,
                    spatial.ue.spacing, spatial.ue.slant_deg, spatial.nodeb_spread_deg,
                    spatial.ue_spectrum, spatial.polarised, spatial.far_scatterers,
                    spatial.line_of_sight, spatial.urban_canyon, device.impairments.converter_bits);
}

TEST(DeviceSettings, HasTheDefaultsOfThePrograms) {
  std::map<std::string, std::string> defaults;
  for (const auto& [key, value] : Settings(all_options()).entries()) {
    defaults[key] = setting_text(value);
  }
  EXPECT_EQ(defaulted_fields(DeviceSettings::parse(defaults)), defaulted_fields(DeviceSettings()));
}

}  // namespace
}  // namespace utralab
