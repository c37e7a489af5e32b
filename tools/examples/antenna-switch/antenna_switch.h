// Switched transmit diversity: two feedback bits pick the best of four antennas.
#pragma once

#include "common/feedback/refinement.h"

struct AntennaSwitch {
  /// Which bit of the message an uplink slot carries.
  static utralab::MessageBit bit_in(utralab::Slot slot) {
    return utralab::message_bit(slot.in_frame(), utralab::kSlotsPerFrame, 2);
  }

  /// What a message means. The UE tries each one on its channel, and sends the best.
  static utralab::Weights weights(const utralab::FeedbackRegister& message) {
    utralab::Weights chosen{};
    chosen[message.field(0, 2)] = 1;
    return chosen;
  }
};

inline utralab::Scheme antenna_switch_scheme() {
  return utralab::refining_scheme<AntennaSwitch>("antenna-switch", 4);
}
