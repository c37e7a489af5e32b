// The trellis of the convolutional codes, TS 25.212 4.2.3.1, and the Viterbi decoder's kernel.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <span>

#include "common/base/bits.h"

namespace utralab {

/// A state is the last eight input bits, the newest highest.
inline constexpr int kViterbiStates = 256;

/// Output `output` of the code with `outputs` (2 or 3), figure 3. `window` is the input bit, as
/// bit 8, above the state that it meets.
constexpr Bit convolutional_output(int outputs, int output, unsigned window) {
  constexpr std::array<unsigned, 2> kHalfRate = {0561, 0753};
  constexpr std::array<unsigned, 3> kThirdRate = {0557, 0663, 0711};
  return std::popcount(window & (outputs == 2 ? kHalfRate[output] : kThirdRate[output])) & 1;
}

/// Bit s % 8 of byte s / 8 is the bit that the best path into state s has just shifted out.
using ViterbiDecisions = std::array<std::uint8_t, kViterbiStates / 8>;

/// Adds, compares and selects from state 0 on, with `outputs` soft bits for each of `steps`.
void run_viterbi_trellis(int outputs, std::span<const SoftBit> soft,
                         std::span<ViterbiDecisions> steps);

}  // namespace utralab
