// A slot of a cell's downlink, equalised and despread to SF16.
#pragma once

#include <array>

#include "common/base/air_time.h"
#include "common/base/bits.h"
#include "common/phy/physical/antenna_ports.h"
#include "common/phy/physical/channel_code.h"

namespace utralab {

inline constexpr int kHalfSlotChips = kSlotChips / 2;

/// A symbol x sent with amplitude a and spreading factor SF, after combining: a g x, plus noise of
/// variance g / SF, where g is the precoding's gain.
struct MatchedSymbol {
  Complex value;
  float gain = 0;
};

struct EqualisedSlot {
  Slot slot;
  SignalBuffer grids;  ///< One for each port (channel_code.h).
  std::array<WeightMatrix, 2>
      gains{};  ///< B of equaliser/equaliser_design.h, for each half of the slot.

  int ports() const { return grids.channels(); }
  const WeightMatrix& gain_at(int chip) const { return gains[chip / kHalfSlotChips]; }

  /// The slot's n-th symbol of a channel. With STTD, its partner must be in the same slot.
  MatchedSymbol symbol(const GridChannel& channel, int n, const Precoding& precoding) const {
    const float gain = precoding.gain(gain_at(n * channel.spreading_factor()));
    const auto matched = [&](int port, int index) {
      return std::conj(precoding.weights[port]) * channel.despread(grids[port], index);
    };
    if (precoding.sttd) return {sttd_combine(n, matched(0, n), matched(1, n ^ 1)), gain};
    Complex sum;
    for (int port = 0; port < ports(); ++port) sum += matched(port, n);
    return {sum, gain};
  }
};

/// The two soft bits of a matched QPSK symbol that was sent with this share of the cell's power.
inline void write_soft_bits(Complex matched, int spreading_factor, float power, SoftBit* out) {
  constexpr float kLargest = 32767;
  const float scale =
      kSoftUnitsPerNat * static_cast<float>(spreading_factor) * std::sqrt(8 * power);
  for (const float part : {matched.real(), matched.imag()}) {
    *out++ = static_cast<SoftBit>(std::lrint(std::clamp(scale * part, -kLargest, kLargest)));
  }
}

}  // namespace utralab
