#include "tools/sweep/offline_settings.h"

#include <fmt/core.h>

#include "common/control/program/used_settings.h"
#include "tools/channel/fading/fading_model.h"
#include "tools/syssim/system_config.h"

namespace utralab {

Settings with_channel_defaults(Settings settings) {
  if (settings.is_set("channel.speed_kmh") || settings.is_set("channel.speed_timeline") ||
      settings.boolean("system.speed_distribution")) {
    return settings;
  }
  ChannelSettings channel;
  if (!settings.is_set("channel.profile")) channel.model = settings.text("channel.model");
  settings.set("channel.speed_kmh", setting_text(ue_course(channel).speed_kmh->at(0)));
  return settings;
}

Settings with_offline_defaults(const Settings& settings) {
  return with_channel_defaults(with_link_defaults(settings, Venue::simulator));
}

Settings with_network_defaults(const Settings& settings) {
  const Settings complete = with_system_defaults(settings);
  const SystemConfig config = make_system_config(complete);
  Settings used = with_offline_defaults(complete);
  if (config.single_link) return used;
  const auto note = [&](std::string_view key, double value) {
    if (!used.is_set(key)) used.set(key, fmt::format("{:.6g}", value));
  };
  note("system.site_distance_m", config.network.site_distance_m);
  note("system.path_loss_exponent", config.network.path_loss.slope_db / 10);
  note("system.shadowing_db", config.network.path_loss.shadowing_db);
  return used;
}

}  // namespace utralab
