// QPSK, 16QAM and 64QAM (TS 25.213 5.1.1): mapping, and soft demapping.
#pragma once

#include <span>
#include <string_view>

#include "common/base/bits.h"
#include "common/base/signal.h"

namespace utralab {

enum class Modulation { qpsk, qam16, qam64 };

constexpr int bits_per_symbol(Modulation modulation) {
  return 2 + 2 * static_cast<int>(modulation);
}

constexpr std::string_view modulation_name(Modulation modulation) {
  if (modulation == Modulation::qpsk) return "QPSK";
  return modulation == Modulation::qam16 ? "16QAM" : "64QAM";
}

/// Each axis has the levels +-1, +-3 ... times this, which makes the mean symbol power 1.
constexpr float level_unit(Modulation modulation) {
  if (modulation == Modulation::qpsk) return 0.70710678F;              // 1 / sqrt(2)
  return modulation == Modulation::qam16 ? 0.31622777F : 0.15430335F;  // 1 / sqrt(10), 1 / sqrt(42)
}

/// Fills `symbols`, at unit mean power, from bits_per_symbol() bits each: i1, q1, i2, q2, i3, q3.
void modulate(Modulation modulation, std::span<const Bit> bits, Signal symbols);

/// Max-log soft bits, in the order of modulate(), saturating at +-32767. For each symbol x,
/// matched = gain * x + noise of complex variance `gain`. So `gain` is its Es/N0, and may be 0.
void demodulate(Modulation modulation, ConstSignal matched, std::span<const float> gain,
                std::span<SoftBit> out);

}  // namespace utralab
