// Decides when the peer is lost, as opposed to faded.
#pragma once

#include "common/base/air_time.h"

namespace utralab {

class SyncMonitor {
 public:
  /// TS 25.214 4.3.1.2 judges the downlink over 160 ms.
  static constexpr int kPatienceSlots = 16 * kSlotsPerFrame;

  void restart() { absent_slots_ = 0; }
  /// Call it for each slot received. Slots that the radio lost say nothing about the peer.
  void update(bool signal_present) { absent_slots_ = signal_present ? 0 : absent_slots_ + 1; }
  bool is_lost() const { return absent_slots_ >= kPatienceSlots; }

 private:
  std::int64_t absent_slots_ = 0;
};

}  // namespace utralab
