// A network of the process's own, in which a USRP's fixed ports are free and nothing can leave.
#pragma once

namespace utralab::emulator {

/// Moves the calling thread, and all that it starts later, to a new network namespace that has only
/// loopback. Sockets that are open stay where they were. An ordinary user gets a user namespace
/// too, for which the process must have no other thread. Throws InputError if the host refuses.
void enter_private_network();

/// UHD looks up even a numeric address with AI_ADDRCONFIG, which fails with "Host not found" where
/// 127.0.0.1 is the only IPv4 address.
bool uhd_can_resolve_loopback();

}  // namespace utralab::emulator
