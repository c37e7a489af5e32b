// Packets into transport blocks and out again, as the SDUs of MAC-ehs PDUs.
#pragma once

#include <atomic>
#include <optional>
#include <vector>

#include "common/net/packet_queue.h"
#include "common/phy/mac/mac_ehs.h"

namespace utralab {

/// Only the constructor allocates.
class PacketSegmenter {
 public:
  explicit PacketSegmenter(PacketQueue& queue);

  /// For any thread: the size of a block that would take all that waits.
  int waiting_bits() const;
  /// For the queue's consumer. Returns the bytes taken; with none, `block` is untouched.
  int fill(int tsn, std::span<Bit> block);

 private:
  PacketQueue& queue_;
  std::atomic<int> sent_of_front_ = 0;
  std::vector<Byte> copies_;  ///< The PDU's packets, which leave the queue before it is written.
};

/// Puts each SDU into a queue.
class PacketSink final : public SduSink {
 public:
  explicit PacketSink(PacketQueue& queue) : queue_(queue) {}
  void deliver(const MacEhsSdu& sdu) override { queue_.put(sdu.bytes); }

 private:
  PacketQueue& queue_;
};

/// For a channel with no HARQ, whose blocks come in order or never.
class PacketReassembler {
 public:
  explicit PacketReassembler(PacketQueue& queue) : sink_(queue), bytes_(kMaxPduBytes) {}

  /// `number` counts the channel's TTIs. Within a packet they follow each other without a pause.
  void receive(std::int64_t number, std::span<const Bit> block);

 private:
  PacketSink sink_;
  MacEhsReassembler reassembler_;
  std::vector<Byte> bytes_;
  std::optional<std::int64_t> next_number_;
  int next_tsn_ = 0;
};

}  // namespace utralab
