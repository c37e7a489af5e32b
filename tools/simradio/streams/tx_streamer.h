// The simulated radio's transmit streamer: bursts, late packets, underflow and their messages.
#pragma once

#include <memory>
#include <uhd/stream.hpp>

#include "tools/simradio/node.h"

namespace utralab {

uhd::tx_streamer::sptr make_tx_streamer(std::shared_ptr<Node> node, const StreamRequest& request);

}  // namespace utralab
