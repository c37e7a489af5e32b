// Closed loop mode 2 (Release 99 of TS 25.214, 7.3), and its reduced form for four antennas
// (TR 25.869 5.5).
#include <cmath>

#include "common/feedback/builtin_schemes.h"
#include "common/feedback/refinement.h"

namespace utralab {
namespace {

/// Three phase bits and a power bit. The last message of a frame has no room for its power bit.
struct Mode2Codebook {
  static constexpr int kPhaseBits = 3;
  static constexpr int kPowerPlace = kPhaseBits;

  static MessageBit bit_in(Slot slot) {
    return message_bit(slot.in_frame(), kSlotsPerFrame, kPhaseBits + 1);
  }

  static Weights weights(const FeedbackRegister& message) {
    float first_power = 0.5F;
    if (message.has(kPowerPlace)) first_power = message[kPowerPlace] != 0 ? 0.8F : 0.2F;
    return {std::sqrt(first_power), -std::sqrt(1 - first_power) * message.phasor(0, kPhaseBits)};
  }
};

/// Two phase bits for each of antennas 2, 3 and 4.
struct ReducedMode2Codebook {
  static constexpr int kBits = 6;

  // Six slots do not divide a frame, but they do divide the SFN's period.
  static MessageBit bit_in(Slot slot) { return {floor_mod(slot.index, kBits), kBits}; }

  static Weights weights(const FeedbackRegister& message) {
    static constexpr std::array<Complex, 4> kTable7{{{-1, 0}, {0, -1}, {1, 0}, {0, 1}}};
    Weights weights{0.5F};
    for (int a = 1; a < 4; ++a) weights[a] = 0.5F * kTable7[message.field(2 * (a - 1), 2)];
    return weights;
  }
};

}  // namespace

Scheme mode2_scheme() { return refining_scheme<Mode2Codebook>("mode2", 2); }
Scheme mode2_4_scheme() { return refining_scheme<ReducedMode2Codebook>("mode2-4", 4); }

}  // namespace utralab
