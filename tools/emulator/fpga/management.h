// Management packets, with which the host finds the endpoints and sets them up (mgmt_portal.cpp).
#pragma once

#include <span>

#include "tools/emulator/fpga/channel.h"

namespace utralab::emulator {

/// Takes `packet` from the transport, through the crossbar, to an endpoint, one hop at each, and
/// answers from where it says so. False if it is malformed.
bool route_management(Words packet, std::uint16_t device_id, std::span<Channel> channels,
                      PacketSink& host);

}  // namespace utralab::emulator
