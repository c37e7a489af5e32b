// The UE's MAC-ehs above HARQ: reordering, reassembly, and the check of the test payload.
#pragma once

#include <cstdint>
#include <span>

#include "common/phy/mac/reordering.h"
#include "common/phy/mac/test_payload.h"

namespace utralab {

class MacEhsReceiver final : private SduSink {
 public:
  /// `seed` is that of the Node B's TestPayloadSource.
  explicit MacEhsReceiver(std::uint64_t seed, const ReorderingConfig& config = {})
      : reordering_(config), checker_(seed) {}

  /// SDUs of kPacketChannel then go there, unchecked. The sink must outlive this.
  void pass_packets_to(SduSink& sink) { packets_ = &sink; }

  /// Takes a transport block that passed its CRC.
  void receive(std::span<const Bit> block, Subframe now) { reordering_.receive(block, now, *this); }
  /// Call it in each subframe.
  void tick(Subframe now) { reordering_.tick(now, *this); }
  /// For a new link: accepts any TSN and any SDU number next. The counts stay.
  void reset() {
    reordering_.reset();
    checker_.reset();
  }

  const PayloadCounts& counts() const { return checker_.counts(); }
  const ReorderingCounts& reordering_counts() const { return reordering_.counts(); }
  /// Everything that passed the CRC and is not what was sent, in the order sent.
  std::int64_t payload_errors() const {
    return counts().errors() + reordering_counts().malformed_pdus;
  }

 private:
  void deliver(const MacEhsSdu& sdu) override {
    const bool is_packet = packets_ != nullptr && sdu.logical_channel == kPacketChannel;
    (is_packet ? *packets_ : checker_).deliver(sdu);
  }

  SduSink* packets_ = nullptr;
  ReorderingEntity reordering_;
  TestPayloadChecker checker_;
};

}  // namespace utralab
