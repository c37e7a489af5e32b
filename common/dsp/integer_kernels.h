// Filters and correlators on 16-bit samples, of which a vector multiplies twice as many as of
// floats. Each run of samples is scaled to its own peak, so that its level does not matter.
#pragma once

#include <cstdint>
#include <span>

#include "common/base/signal.h"

namespace utralab {

/// A tap of 1. The magnitudes of one filter's taps must sum to under 4.
inline constexpr float kUnitTap = 1 << 14;

std::int16_t integer_tap(double tap);

/// Rounds 16 or more values so that the largest is at full scale, and returns what one step is
/// worth. That is not finite if a value is not.
float round_to_16_bits(std::span<const float> values, std::int16_t* out);

/// Two filters that each move two inputs for an output: first[i] = step * sum over k, n of
/// in[2 (i + k) + n] * taps[k][0][n] / kUnitTap, and `second` likewise with taps[k][1][n]. `size`
/// is a multiple of 64.
void filter_two_ways(const std::int16_t* in, std::span<const std::int16_t> taps, float step,
                     float* first, float* second, int size);

/// Four such filters, whose outputs come in turn: out[4 i + q] has taps[k][q][n]. `out.size()` is a
/// multiple of 128.
void filter_four_ways(const std::int16_t* in, std::span<const std::int16_t> taps, float step,
                      std::span<float> out);

/// A signal at two samples a chip, times each power of -j. To correlate it with a QPSK code then
/// takes only additions.
struct TurnedSamples {
  static constexpr int kMostChips = 480;
  static constexpr int kMostTerms = 128;  ///< Of a sum, which then cannot overflow.
  static constexpr int kPlaneSize = 2 * kMostChips + 32;

  /// Planes p and p + 1 are the real and imaginary parts of the signal times (-j)^p.
  alignas(kCacheLineBytes) std::int16_t planes[5 * kPlaneSize];
};

/// From the samples on the chips and between them, 16 or more of each. Returns as above.
float turn_samples(ConstSignal on_chip, ConstSignal between_chips, TurnedSamples& turned);

/// places[i] is where in the planes chip i lies, turned back by a code of (1 + j) j^p times any
/// positive level. The code's size is a multiple of 16.
void place_chips(ConstSignal code, std::uint16_t* places);

/// With A and B the sums over the first and the second half of `chips`, of the 32 samples from
/// first_sample + places[chip]: sum = factor * (A + B), and difference = factor * (A - B).
void sum_turned(const TurnedSamples& turned, int first_sample, const std::uint16_t* places,
                std::span<const std::uint8_t, 2 * TurnedSamples::kMostTerms> chips, Complex factor,
                Signal sum, Signal difference);

}  // namespace utralab
