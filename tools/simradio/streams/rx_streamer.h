// The simulated radio's receive streamer: stream commands, pacing and overflow.
#pragma once

#include <memory>
#include <uhd/stream.hpp>

#include "tools/simradio/node.h"

namespace utralab {

uhd::rx_streamer::sptr make_rx_streamer(std::shared_ptr<Node> node, const StreamRequest& request);

}  // namespace utralab
