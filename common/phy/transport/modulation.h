// QPSK, 16QAM and 64QAM (TS 25.213 5.1.1), and the 8PSK of TR 25.848: mapping, and soft demapping.
#pragma once

#include <span>
#include <string_view>

#include "common/base/bits.h"
#include "common/base/signal.h"

namespace utralab {

/// The standard's three come first, in rising order.
enum class Modulation { qpsk, qam16, qam64, psk8 };

constexpr int bits_per_symbol(Modulation modulation) {
  return modulation == Modulation::psk8 ? 3 : 2 + 2 * static_cast<int>(modulation);
}

constexpr std::string_view modulation_name(Modulation modulation) {
  if (modulation == Modulation::qpsk) return "QPSK";
  if (modulation == Modulation::psk8) return "8PSK";
  return modulation == Modulation::qam16 ? "16QAM" : "64QAM";
}

/// But for 8PSK, each axis has the levels +-1, +-3 ... times this, which makes the mean symbol
/// power 1.
constexpr float level_unit(Modulation modulation) {
  if (modulation == Modulation::qpsk) return 0.70710678F;              // 1 / sqrt(2)
  return modulation == Modulation::qam16 ? 0.31622777F : 0.15430335F;  // 1 / sqrt(10), 1 / sqrt(42)
}

/// 8PSK is Gray-mapped, at odd multiples of 22.5 degrees. Its first two bits are the signs of I and
/// Q, and its third is 0 where I is the larger.
inline constexpr float kPsk8Large = 0.92387953F;
inline constexpr float kPsk8Small = 0.38268343F;

/// Fills `symbols`, at unit mean power, from bits_per_symbol() bits each: i1, q1, i2, q2, i3, q3.
void modulate(Modulation modulation, std::span<const Bit> bits, Signal symbols);

/// Max-log soft bits, in the order of modulate(), saturating at +-32767. For each symbol x,
/// matched = gain * x + noise of complex variance `gain`. So `gain` is its Es/N0, and may be 0.
void demodulate(Modulation modulation, ConstSignal matched, std::span<const float> gain,
                std::span<SoftBit> out);

}  // namespace utralab
