#include "tools/channel/channel_settings.h"

#include <fmt/format.h>

#include <limits>

#include "common/base/error.h"
#include "tools/channel/fading/profile_file.h"
#include "tools/channel/fading/timeline.h"
#include "tools/channel/scm/spatial_model.h"
#include "tools/channel/setting_text.h"

namespace utralab {
namespace {

// Wider than the programs allow, so that a user of the device can have a channel without noise.
constexpr double kLeastSnrDb = -40;
constexpr double kMostSnrDb = 200;

std::vector<std::string_view> channel_model_names() {
  std::vector<std::string_view> names = delay_profile_names();
  for (const SpatialModel& model : spatial_models()) names.push_back(model.name);
  return names;
}

}  // namespace

void ChannelSettings::set(std::string_view key, std::string_view text) {
  if (spatial.set(key, text)) return;
  if (key == "channel.model") {
    const std::vector<std::string_view> names = channel_model_names();
    model = names[choice_from_text(key, text, names)];
  } else if (key == "channel.profile") {
    own_profile = read_profile_file(text);
  } else if (key == "channel.bearing_deg") {
    bearing_deg = real_from_text(key, text, -180, 180);
  } else if (key == "channel.speed_timeline") {
    speed_timeline = Timeline::parse(key, text, 0, 500);
  } else if (key == "channel.geometry_timeline") {
    geometry_timeline = Timeline::parse(key, text, kLeastSnrDb, kMostSnrDb);
  } else if (key == "channel.bearing_timeline") {
    bearing_timeline = Timeline::parse(key, text, -180, 180);
  } else if (key == "channel.speed_kmh") {
    speed_kmh = real_from_text(key, text, 0, 500);
  } else if (key == "channel.geometry_db") {
    geometry_db = real_from_text(key, text, kLeastSnrDb, kMostSnrDb);
  } else if (key == "channel.correlation") {
    correlation = AntennaCorrelation{choice_from_text(key, text, kAntennaCorrelationNames)};
  } else if (key == "channel.calibrated") {
    calibrated = flag_from_text(key, text);
  } else if (key == "channel.chip_spaced") {
    chip_spaced = flag_from_text(key, text);
  } else if (key == "channel.uplink") {
    uplink = flag_from_text(key, text);
  } else if (key == "channel.uplink_snr_db") {
    uplink_snr_db = real_from_text(key, text, kLeastSnrDb, kMostSnrDb);
  } else if (key == "sim.ue_ppm") {
    ue_ppm = real_from_text(key, text, -20, 20);
  } else if (key == "seed") {
    seed = whole_from_text(key, text, 0, std::numeric_limits<std::int64_t>::max());
  } else {
    throw InputError(
        fmt::format("unknown setting '{}'; the channel has: {}", key, fmt::join(kKeys, ", ")));
  }
}

ChannelSettings ChannelSettings::parse(const std::map<std::string, std::string>& entries) {
  ChannelSettings settings;
  for (const auto& [key, text] : entries) settings.set(key, text);
  return settings;
}

}  // namespace utralab
