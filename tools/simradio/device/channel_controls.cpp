#include "tools/simradio/device/channel_controls.h"

#include <fmt/format.h>

#include <string>

namespace utralab {

void add_channel_controls(uhd::property_tree& tree, const std::shared_ptr<Node>& node,
                          const std::shared_ptr<ChannelSteering>& steering) {
  const ChannelSettings& channel = node->settings().channel;
  for (const auto& control : {std::pair{"channel.speed_kmh", channel.speed_timeline},
                              {"channel.geometry_db", channel.geometry_timeline},
                              {"channel.bearing_deg", channel.bearing_timeline}}) {
    tree.create<double>(std::string("/controls/") + control.first)
        .set_publisher([node, control] { return control.second->at(node->air().now_s()); })
        .add_coerced_subscriber([steering, key = control.first](double value) {
          steering->set(key, fmt::to_string(value));
        });
  }
  if (node->settings().keeps_deadlines()) {
    tree.create<double>("/controls/round_trip_us")
        .set(1e6 * node->settings().transport.mean_round_trip_s());
  }
}

}  // namespace utralab
