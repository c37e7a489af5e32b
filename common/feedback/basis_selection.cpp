// Basis selection (TR 25.869 5.2): two or three of the four antennas, co-phased, with equal power.
#include <numbers>

#include "common/feedback/builtin_schemes.h"
#include "common/feedback/refinement.h"

namespace utralab {
namespace {

constexpr int kBasisPhaseBits = 2;

/// S1 S2 S3 P1 P2, three times a frame.
struct TwoOfFourCodebook {
  static constexpr int kSelectionBits = 3;

  static MessageBit bit_in(Slot slot) {
    return message_bit(slot.in_frame(), kSlotsPerFrame, kSelectionBits + kBasisPhaseBits);
  }

  static Weights weights(const FeedbackRegister& message) {
    // Two pairs appear twice. Any one wrong bit leaves one of the two antennas in use.
    static constexpr std::array<std::array<int, 2>, 8> kPairs{
        {{0, 2}, {0, 3}, {1, 2}, {1, 3}, {0, 1}, {0, 2}, {1, 3}, {2, 3}}};
    const auto [first, second] = kPairs[message.field(0, kSelectionBits)];
    Weights weights{};
    weights[first] = kHalfPowerAmplitude;
    weights[second] = kHalfPowerAmplitude * message.phasor(kSelectionBits, kBasisPhaseBits);
    return weights;
  }
};

/// S1 S2 P11 P12 P21 P22. The frame's third message ends after P11.
struct ThreeOfFourCodebook {
  static constexpr int kSelectionBits = 2;

  static MessageBit bit_in(Slot slot) {
    return message_bit(slot.in_frame(), kSlotsPerFrame, kSelectionBits + 2 * kBasisPhaseBits);
  }

  static Weights weights(const FeedbackRegister& message) {
    // Three of the four pairs of neighbouring words keep two antennas in their places.
    static constexpr std::array<std::array<int, 3>, 4> kTriples{
        {{0, 1, 2}, {0, 1, 3}, {0, 3, 2}, {1, 3, 2}}};
    constexpr float kAmplitude = std::numbers::inv_sqrt3_v<float>;
    const auto [first, second, third] = kTriples[message.field(0, kSelectionBits)];
    Weights weights{};
    weights[first] = kAmplitude;
    weights[second] = kAmplitude * message.phasor(kSelectionBits, kBasisPhaseBits);
    weights[third] = kAmplitude * message.phasor(kSelectionBits + kBasisPhaseBits, kBasisPhaseBits);
    return weights;
  }
};

}  // namespace

Scheme basis_4c2_scheme() { return refining_scheme<TwoOfFourCodebook>("basis-4c2", 4); }
Scheme basis_4c3_scheme() { return refining_scheme<ThreeOfFourCodebook>("basis-4c3", 4); }

}  // namespace utralab
