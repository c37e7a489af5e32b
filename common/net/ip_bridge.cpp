#include "common/net/ip_bridge.h"

#include <utility>

namespace utralab {

std::optional<int> route_packet(std::span<const Byte> packet, std::uint32_t own_address,
                                int ports) {
  constexpr int kDestinationOffset = 16;  // RFC 791 3.1
  constexpr int kAddressBytes = 4;
  if (ports == 1) return 0;
  if (packet.size() < kDestinationOffset + kAddressBytes || packet[0] >> 4 != 4)
    return std::nullopt;
  std::uint32_t destination = 0;
  for (const Byte byte : packet.subspan(kDestinationOffset, kAddressBytes)) {
    destination = destination << 8 | byte;
  }
  const std::uint32_t port = destination - own_address - 1;
  return std::cmp_less(port, ports) ? std::optional(static_cast<int>(port)) : std::nullopt;
}

IpBridge::IpBridge(const TunConfig& config, std::vector<PacketPort*> ports)
    : address_(config.address), device_(config), ports_(std::move(ports)) {
  threads_.spawn("ip in", 0, [this] { read_packets(); });
  for (PacketPort* port : ports_) {
    threads_.spawn("ip out", 0, [this, port] { write_packets(port->from_air()); });
  }
}

IpBridge::~IpBridge() {
  stopped_ = true;
  for (PacketPort* port : ports_) port->from_air().close();
  threads_.join();
}

PacketCounts IpBridge::counts() const {
  PacketCounts counts;
  for (PacketPort* port : ports_) {
    counts.sent += port->to_air().passed_packets();
    counts.received += port->from_air().passed_packets();
    counts.dropped += port->to_air().dropped_packets() + port->from_air().dropped_packets();
  }
  return counts;
}

// It reads even while the queue is full, or the kernel's own queue would add to the delay.
void IpBridge::read_packets() {
  std::array<Byte, kMaxPacketBytes + 1> storage{};
  while (!stopped_) {
    const std::span<const Byte> packet = device_.read(storage);
    if (packet.empty()) continue;
    if (const auto port = route_packet(packet, address_, static_cast<int>(ports_.size()))) {
      ports_[*port]->to_air().put(packet);
    }
  }
}

void IpBridge::write_packets(PacketQueue& queue) {
  while (!stopped_) {
    const std::span<const Byte> packet = queue.wait_front();
    if (packet.empty()) continue;
    device_.write(packet);
    queue.pop();
  }
}

}  // namespace utralab
