// The property tree through which multi_usrp controls the simulated radio.
#pragma once

#include <functional>
#include <memory>
#include <uhd/property_tree.hpp>
#include <uhd/types/stream_cmd.hpp>

#include "tools/simradio/node.h"

namespace utralab {

using StreamCommandHandler = std::function<void(std::size_t channel, const uhd::stream_cmd_t&)>;

uhd::property_tree::sptr make_device_tree(const std::shared_ptr<Node>& node,
                                          const std::string& serial,
                                          const StreamCommandHandler& on_stream_command);

/// The front end that the subdevice specification gives each channel. A second board's follow the
/// first's.
std::vector<int> channel_front_ends(uhd::property_tree& tree, const DeviceSettings& settings,
                                    Side side);

}  // namespace utralab
