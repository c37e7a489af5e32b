// The UE's speed, geometry and bearing, as properties of the simulated device.
#pragma once

#include <memory>
#include <uhd/property_tree.hpp>

#include "tools/channel/channel_steering.h"
#include "tools/simradio/node.h"

namespace utralab {

/// Adds /controls/KEY, a double, for each setting that `steering` takes. They act on what this node
/// receives, so a program sets them at both ends. Setting one throws InputError for a bad value.
/// A radio whose packets can be late also tells /controls/round_trip_us, its transport's mean.
void add_channel_controls(uhd::property_tree& tree, const std::shared_ptr<Node>& node,
                          const std::shared_ptr<ChannelSteering>& steering);

}  // namespace utralab
