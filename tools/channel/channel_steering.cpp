#include "tools/channel/channel_steering.h"

#include <fmt/core.h>

#include <array>

#include "common/base/error.h"
#include "tools/channel/fading/fading_model.h"
#include "tools/channel/setting_text.h"

namespace utralab {

ChannelSteering::ChannelSteering(ChannelSettings& settings)
    : course_(ue_course(settings)),
      geometry_db_(settings.geometry_timeline ? settings.geometry_timeline
                                              : Timeline::constant(settings.geometry_db)) {
  settings.speed_timeline = course_.speed_kmh;
  settings.bearing_timeline = course_.bearing_deg;
  settings.geometry_timeline = geometry_db_;
}

double ChannelSteering::set(std::string_view key, std::string_view text, double ramp_s) {
  constexpr std::array<std::string_view, 3> kSteerable{"channel.speed_kmh", "channel.bearing_deg",
                                                       "channel.geometry_db"};
  constexpr double kShortestRampS = 0.01;
  constexpr double kLongestRampS = 3600;
  choice_from_text("the setting to change", key, kSteerable);
  if (!std::isfinite(ramp_s) || ramp_s < kShortestRampS || ramp_s > kLongestRampS) {
    throw InputError(
        fmt::format("a change takes {} to {} s, not {}", kShortestRampS, kLongestRampS, ramp_s));
  }
  ChannelSettings wanted;
  wanted.set(key, text);
  if (wanted.speed_kmh) return course_.speed_kmh->steer(*wanted.speed_kmh, ramp_s);
  if (wanted.bearing_deg) return course_.bearing_deg->steer(*wanted.bearing_deg, ramp_s);
  return geometry_db_->steer(wanted.geometry_db, ramp_s);
}

}  // namespace utralab
