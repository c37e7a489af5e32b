// Counts the slots in which the transmitter did not send all that it should have.
#pragma once

#include <cstdint>
#include <vector>

#include "common/radio/radio.h"

namespace utralab {

/// Each slot counts once, however many antennas, packets and causes report it.
class LateSlotCounter {
 public:
  /// Slots from `end` on do not count.
  explicit LateSlotCounter(SampleTime end);

  /// An outage lasts from an underflow, or the end of a burst, to the end of the last late block
  /// that follows it.
  void add_fault(TxFault fault);
  /// Samples in [first, end) that were never made.
  void add_gap(SampleTime first, SampleTime end);

  std::int64_t count() const { return count_; }

 private:
  SampleTime end_;
  SampleTime outage_reported_until_ = 0;
  std::int64_t count_ = 0;
  std::int64_t newest_slot_ = 0;
  std::vector<std::int64_t> counted_;  ///< Recent slots, each at its index modulo the size.
};

}  // namespace utralab
