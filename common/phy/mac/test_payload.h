// Traffic that the UE can check bit for bit. Each SDU is a 32-bit running number, then bytes that
// depend on the seed, that number and the SDU's length.
#pragma once

#include <bitset>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "common/phy/mac/mac_ehs.h"
#include "common/phy/mac/payload_source.h"

namespace utralab {

class TestPayloadSource final : public PayloadSource {
 public:
  explicit TestPayloadSource(std::uint64_t seed);

  int waiting_bits() const override { return kFullBuffer; }
  /// Fills every whole byte of `block` with a MAC-ehs PDU of unsegmented SDUs.
  int fill(int tsn, std::span<Bit> block) override;

 private:
  std::uint64_t seed_;
  std::uint32_t next_number_ = 0;
  std::vector<Byte> payload_;
};

struct PayloadCounts {
  std::int64_t good_sdus = 0;  ///< Right in every bit, and later than all before them.
  std::int64_t good_bytes = 0;
  std::int64_t wrong_sdus = 0;
  std::int64_t repeated_sdus = 0;
  std::int64_t out_of_order_sdus = 0;
  std::int64_t lost_sdus = 0;  ///< Numbers passed over. HARQ may give up, so these are no errors.

  std::int64_t errors() const { return wrong_sdus + repeated_sdus + out_of_order_sdus; }
};

class TestPayloadChecker final : public SduSink {
 public:
  explicit TestPayloadChecker(std::uint64_t seed);

  void deliver(const MacEhsSdu& sdu) override;
  /// Accepts whatever number comes next. The counts stay.
  void reset();

  const PayloadCounts& counts() const { return counts_; }

 private:
  bool is_right(const MacEhsSdu& sdu);

  std::uint64_t seed_;
  std::optional<std::uint32_t> newest_;
  std::bitset<256> seen_;  ///< Bit n stands for the number newest_ - n.
  std::vector<Byte> expected_;
  PayloadCounts counts_;
};

}  // namespace utralab
