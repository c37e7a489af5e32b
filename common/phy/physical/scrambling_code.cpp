#include "common/phy/physical/scrambling_code.h"

#include <numbers>
#include <vector>

#include "common/base/air_time.h"

namespace utralab {
namespace {

constexpr float kChipLevel = std::numbers::sqrt2_v<float> / 2;
constexpr int kQuadratureShift = 131072;

/// s(i + degree) is the sum of s(i + tap). Bit i of `start` is s(i).
std::vector<Bit> shift_register_sequence(int degree, std::initializer_list<int> taps,
                                         std::uint32_t start, int length) {
  std::vector<Bit> sequence(length);
  for (int i = 0; i < degree; ++i) sequence[i] = start >> i & 1;
  for (int i = 0; i + degree < length; ++i) {
    for (const int tap : taps) sequence[i + degree] ^= sequence[i + tap];
  }
  return sequence;
}

// No primary code reaches the end of the sequences' period, 2^18 - 1.
constexpr int kDownlinkSequenceBits = kQuadratureShift + 16 * kPrimaryScramblingCodes + kFrameChips;

const std::vector<Bit>& downlink_x() {
  static const auto x = shift_register_sequence(18, {0, 7}, 1, kDownlinkSequenceBits);
  return x;
}
const std::vector<Bit>& downlink_y() {
  static const auto y = shift_register_sequence(18, {0, 5, 7, 10}, ~0U, kDownlinkSequenceBits);
  return y;
}

}  // namespace

DownlinkScramblingCode::DownlinkScramblingCode(int primary_code)
    : x_(downlink_x()), y_(downlink_y()), chips_(1, kFrameChips) {
  select(primary_code);
}

void DownlinkScramblingCode::select(int primary_code) {
  const auto fill = [&](float* plane, int shift) {
    const Bit* x = &x_[16 * primary_code + shift];
    const Bit* y = &y_[shift];
    for (int i = 0; i < kFrameChips; ++i) {
      plane[i] = kChipLevel * static_cast<float>(1 - 2 * (x[i] ^ y[i]));
    }
  };
  fill(chips_[0].re, 0);
  fill(chips_[0].im, kQuadratureShift);
}

SignalBuffer uplink_scrambling_code(std::uint32_t number) {
  constexpr int kBits = kFrameChips + 25;
  const auto x = shift_register_sequence(25, {0, 3}, number | 1U << 24, kBits);
  const auto y = shift_register_sequence(25, {0, 1, 2, 3}, ~0U, kBits);
  SignalBuffer code(1, kFrameChips);
  for (int i = 0; i < kFrameChips; ++i) {
    const int even = i - i % 2;
    const float first = bit_level(x[i] ^ y[i]);
    // These taps give both sequences 16,777,232 chips later (figure 5).
    const float second = bit_level(x[even + 4] ^ x[even + 7] ^ x[even + 18] ^ y[even + 4] ^
                                   y[even + 6] ^ y[even + 17]);
    code[0].set(i, kChipLevel * first * Complex(1, i % 2 == 0 ? second : -second));
  }
  return code;
}

}  // namespace utralab
