// Packets on their way from one thread to another.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <span>

#include "common/phy/mac/byte_packing.h"
#include "common/runtime/spsc_ring.h"

namespace utralab {

inline constexpr int kMaxPacketBytes = 1500;

/// One producer and one consumer. Only the constructor allocates.
class PacketQueue {
 public:
  /// A longer queue would add only delay.
  PacketQueue(int most_packets, int most_bytes) : ring_(most_packets), most_bytes_(most_bytes) {}

  /// Producer. A packet that is empty, too long or finds no room is dropped and counted.
  void put(std::span<const Byte> packet);

  /// Consumer: the oldest packet, or nothing. It stays until pop().
  std::span<const Byte> front() { return bytes_of(ring_.try_front()); }
  /// The same, but it sleeps until there is one or the queue is closed.
  std::span<const Byte> wait_front() { return bytes_of(ring_.wait_front()); }
  void pop();

  /// For any thread.
  void close() { ring_.close(); }
  int waiting_packets() const { return waiting_packets_; }
  int waiting_bytes() const { return waiting_bytes_; }
  std::int64_t passed_packets() const { return passed_packets_; }
  std::int64_t dropped_packets() const { return dropped_packets_; }

 private:
  struct Packet {
    int size = 0;
    std::array<Byte, kMaxPacketBytes> bytes{};
  };

  static std::span<const Byte> bytes_of(const Packet* packet) {
    return packet != nullptr ? std::span(packet->bytes).first(packet->size)
                             : std::span<const Byte>();
  }

  SpscRing<Packet> ring_;
  int most_bytes_;
  std::atomic<int> waiting_packets_ = 0;
  std::atomic<int> waiting_bytes_ = 0;
  std::atomic<std::int64_t> passed_packets_ = 0;
  std::atomic<std::int64_t> dropped_packets_ = 0;
};

/// Where one UE's packets enter and leave a core.
class PacketPort {
 public:
  /// `queue_bytes` is the most that waits for the air.
  explicit PacketPort(int queue_bytes)
      : to_air_(kPackets, queue_bytes), from_air_(kPackets, kPackets * kMaxPacketBytes) {}

  PacketQueue& to_air() { return to_air_; }
  PacketQueue& from_air() { return from_air_; }

 private:
  static constexpr int kPackets = 512;

  PacketQueue to_air_;
  PacketQueue from_air_;
};

}  // namespace utralab
