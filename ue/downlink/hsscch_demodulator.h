// Collects the soft bits of one HS-SCCH code over a subframe.
#pragma once

#include <array>

#include "common/phy/transport/hsscch.h"
#include "ue/cell/equalised_slot.h"

namespace utralab {

class HsscchDemodulator {
 public:
  /// `power` is the share of the cell's that the channel is expected to have.
  HsscchDemodulator(ChannelCode code, const Precoding& precoding, float power)
      : channel_(code), precoding_(precoding), power_(power) {}

  void set_precoding(const Precoding& precoding) { precoding_ = precoding; }

  /// True at the end of a subframe, when soft_bits() holds it.
  bool take(const EqualisedSlot& slot) {
    constexpr int kSymbols = kHsscchBits / 2 / kSlotsPerSubframe;
    const int position = floor_mod(slot.slot.index, kSlotsPerSubframe);
    for (int n = 0; n < kSymbols; ++n) {
      write_soft_bits(slot.symbol(channel_, n, precoding_).value, channel_.spreading_factor(),
                      power_, &soft_[2 * (position * kSymbols + n)]);
    }
    return position == kSlotsPerSubframe - 1;
  }

  const std::array<SoftBit, kHsscchBits>& soft_bits() const { return soft_; }

 private:
  GridChannel channel_;
  Precoding precoding_;
  float power_;
  std::array<SoftBit, kHsscchBits> soft_{};
};

}  // namespace utralab
