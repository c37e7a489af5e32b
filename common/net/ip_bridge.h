// Carries packets between a TUN device and a core's ports, on ordinary threads.
#pragma once

#include <atomic>
#include <optional>
#include <vector>

#include "common/net/packet_queue.h"
#include "common/net/tun_device.h"
#include "common/runtime/thread_group.h"

namespace utralab {

/// The port for a packet. A lone port takes everything; of several, port n takes the IPv4 address
/// n + 1 above `own_address`.
std::optional<int> route_packet(std::span<const Byte> packet, std::uint32_t own_address, int ports);

struct PacketCounts {
  std::int64_t sent = 0;  ///< Handed to the air.
  std::int64_t received = 0;
  std::int64_t dropped = 0;  ///< Because a queue was full, or a packet too long.
};

class IpBridge {
 public:
  /// The ports must outlive it.
  IpBridge(const TunConfig& config, std::vector<PacketPort*> ports);
  IpBridge(const IpBridge&) = delete;
  IpBridge& operator=(const IpBridge&) = delete;
  ~IpBridge();

  PacketCounts counts() const;

 private:
  void read_packets();
  void write_packets(PacketQueue& queue);

  std::uint32_t address_;
  TunDevice device_;
  std::vector<PacketPort*> ports_;
  std::atomic<bool> stopped_ = false;
  ThreadGroup threads_;
};

}  // namespace utralab
