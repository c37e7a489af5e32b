// The test payload in a block of TR 25.848, which may be ten times the standard's largest. Such a
// block holds several PDUs. The study has no reordering below the RLC, so the check takes blocks in
// any order.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/phy/mac/test_payload.h"

namespace utralab {

/// `block` has at least kMinBlockBits.
void fill_study_block(PayloadSource& source, std::span<Bit> block);

class StudyPayloadChecker {
 public:
  explicit StudyPayloadChecker(std::uint64_t seed) : checker_(seed), bytes_(kMaxPduBytes) {}

  /// Takes a block that passed its CRC.
  void receive(std::span<const Bit> block);
  /// For a new link. The count stays.
  void reset() { checker_.reset(); }
  /// What was not sent so, or came twice.
  std::int64_t errors() const {
    return malformed_pdus_ + checker_.counts().wrong_sdus + checker_.counts().repeated_sdus;
  }

 private:
  TestPayloadChecker checker_;
  std::vector<Byte> bytes_;
  std::int64_t malformed_pdus_ = 0;
};

}  // namespace utralab
