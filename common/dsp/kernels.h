// Vector kernels of the chip-rate paths. No pointer needs alignment.
#pragma once

#include <cstdint>
#include <span>

#include "common/base/signal.h"

namespace utralab {

/// Unless a kernel says "any size", its output size is a multiple of this.
inline constexpr int kVectorFloats = 16;

constexpr int padded_to_vectors(int floats) {
  return (floats + kVectorFloats - 1) / kVectorFloats * kVectorFloats;
}

/// out[2i] = even[i], out[2i + 1] = odd[i], for i below `pairs`. Any size.
void interleave(const float* even, const float* odd, float* out, int pairs);
void deinterleave(const float* in, float* even, float* odd, int pairs);

/// out[i] = in[i] * exp(j (phase_rad + i * step_rad)). Any size; `out` may be `in`.
void rotate(ConstSignal in, double phase_rad, double step_rad, Signal out);

/// out[m][i] = sum over n of weights[n * out.channels + m] * inputs[n][i], for 1 to 4 outputs.
/// With shifted views of one signal as the inputs, this is a sparse FIR filter.
void mix(std::span<const ConstSignal> inputs, std::span<const Complex> weights, Signals out);

/// out[i] = sum over n of weights[n] * rows[n * row_stride + i].
void mix_rows(const float* rows, std::ptrdiff_t row_stride, std::span<const float> weights,
              std::span<float> out);

/// Between a grid, whose element 16 r + k is the r-th symbol of the SF16 channelisation code k, and
/// scrambled chips. With a scrambling code of unit power, each undoes the other.
void spread(ConstSignal grid, ConstSignal scrambling, Signal chips);
void despread(ConstSignal chips, ConstSignal scrambling, Signal grid);
/// spread() for a grid that has only one to three columns. The n-th starts at symbols[firsts[n]].
void spread_columns(ConstSignal symbols, std::span<const int> columns, std::span<const int> firsts,
                    ConstSignal scrambling, Signal chips);

/// Element-wise products. `out` may be an input.
void multiply(ConstSignal a, ConstSignal b, Signal out);
void multiply_conjugate(ConstSignal a, ConstSignal b, Signal out);  ///< a * conj(b)
void add_product(ConstSignal a, ConstSignal b, float scale, Signal out);
void add_conjugate_product(ConstSignal a, ConstSignal b, float scale, Signal out);

/// Sum of a[i] * conj(b[i]).
Complex inner_product(ConstSignal a, ConstSignal b);
float energy(ConstSignal signal);

/// sums[i] += |in[i]|².
void add_power(ConstSignal in, float* sums);

}  // namespace utralab
