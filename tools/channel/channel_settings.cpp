#include "tools/channel/channel_settings.h"

#include <fmt/format.h>

#include <limits>

#include "common/base/error.h"
#include "tools/channel/delay_profile.h"
#include "tools/channel/setting_text.h"

namespace utralab {

void ChannelSettings::set(std::string_view key, std::string_view text) {
  if (key == "channel.model") {
    model = delay_profile(text).name;
  } else if (key == "channel.speed_kmh") {
    speed_kmh = real_from_text(key, text, 0, 500);
  } else if (key == "channel.geometry_db") {
    geometry_db = real_from_text(key, text, -40, 200);
  } else if (key == "channel.correlation") {
    correlation = AntennaCorrelation{choice_from_text(key, text, kAntennaCorrelationNames)};
  } else if (key == "channel.chip_spaced") {
    chip_spaced = flag_from_text(key, text);
  } else if (key == "channel.uplink") {
    uplink = flag_from_text(key, text);
  } else if (key == "channel.uplink_snr_db") {
    uplink_snr_db = real_from_text(key, text, -40, 200);
  } else if (key == "sim.ue_ppm") {
    ue_ppm = real_from_text(key, text, -20, 20);
  } else if (key == "seed") {
    seed = whole_from_text(key, text, 0, std::numeric_limits<std::uint64_t>::max());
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
