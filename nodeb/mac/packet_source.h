// A UE's waiting packets, as the payload of its HS-DSCH.
#pragma once

#include <atomic>

#include "common/net/packet_framing.h"
#include "common/phy/mac/test_payload.h"

namespace utralab {

/// While no packet waits it sends a small test SDU now and then. That brings the link up, and
/// keeps the UE's reordering in step.
class PacketSource final : public PayloadSource {
 public:
  PacketSource(PacketQueue& packets, std::uint64_t seed) : segmenter_(packets), filler_(seed) {}

  /// For the core's thread, once a slot.
  void count_slot() {
    if (idle_slots_ < kLongestSilenceSlots) ++idle_slots_;
  }

  int waiting_bits() const override {
    const int bits = segmenter_.waiting_bits();
    return bits == 0 && idle_slots_ >= kLongestSilenceSlots ? kMinBlockBits : bits;
  }

  int fill(int tsn, std::span<Bit> block) override {
    idle_slots_ = 0;
    const int bytes = segmenter_.fill(tsn, block);
    return bytes > 0 ? bytes : filler_.fill(tsn, block);
  }

 private:
  static constexpr int kLongestSilenceSlots = 5 * kSlotsPerFrame;

  PacketSegmenter segmenter_;
  TestPayloadSource filler_;
  std::atomic<int> idle_slots_ = kLongestSilenceSlots;
};

}  // namespace utralab
