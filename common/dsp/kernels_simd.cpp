#include "common/dsp/kernels.h"

#include <array>
#include <bit>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/dsp/kernels_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "common/dsp/complex_vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace utralab::HWY_NAMESPACE {
namespace {

// Several independent sums are kept in each loop below, to cover the latency of a multiply-add.

void interleave(const float* even, const float* odd, float* out, int pairs) {
  int i = 0;
  for (; i + kLanes <= pairs; i += kLanes) {
    hn::StoreInterleaved2(hn::LoadU(kTag, even + i), hn::LoadU(kTag, odd + i), kTag, out + 2 * i);
  }
  for (; i < pairs; ++i) {
    out[2 * i] = even[i];
    out[2 * i + 1] = odd[i];
  }
}

void deinterleave(const float* in, float* even, float* odd, int pairs) {
  int i = 0;
  for (; i + kLanes <= pairs; i += kLanes) {
    ComplexVector value;
    hn::LoadInterleaved2(kTag, in + 2 * i, value.re, value.im);
    store(value, {even, odd, pairs}, i);
  }
  for (; i < pairs; ++i) {
    even[i] = in[2 * i];
    odd[i] = in[2 * i + 1];
  }
}

void rotate(ConstSignal in, double phase_rad, double step_rad, Signal out) {
  // One phasor for each run is in double precision, so that long signals do not drift.
  constexpr int kRun = 32;
  const std::complex<double> step = std::polar(1.0, step_rad);
  std::complex<double> run_step = 1;
  std::array<float, kRun> ramp_re{};
  std::array<float, kRun> ramp_im{};
  const Signal ramp{ramp_re.data(), ramp_im.data(), kRun};
  for (int n = 0; n < kRun; ++n, run_step *= step) ramp.set(n, Complex(run_step));
  std::complex<double> phasor = std::polar(1.0, phase_rad);
  int i = 0;
  for (; i + kRun <= in.size; i += kRun, phasor *= run_step) {
    const ComplexVector start = broadcast(Complex(phasor));
    for (int n = 0; n < kRun; n += kLanes)
      store(product(load(in, i + n), product(load(ramp, n), start)), out, i + n);
  }
  for (int n = 0; i + n < in.size; ++n) out.set(i + n, in[i + n] * ramp[n] * Complex(phasor));
}

template <int Outputs, int Unroll>
int mix_from(int i, std::span<const ConstSignal> inputs, const Complex* weights, Signals out) {
  for (; i + Unroll * kLanes <= out.size; i += Unroll * kLanes) {
    ComplexVector sums[Outputs][Unroll];
    const Complex* weight = weights;
    for (const ConstSignal& input : inputs) {
      ComplexVector values[Unroll];
      for (int u = 0; u < Unroll; ++u) values[u] = load(input, i + u * kLanes);
      for (int m = 0; m < Outputs; ++m) {
        const ComplexVector factor = broadcast(*weight++);
        for (int u = 0; u < Unroll; ++u) sums[m][u] = product(values[u], factor, sums[m][u]);
      }
    }
    for (int m = 0; m < Outputs; ++m) {
      for (int u = 0; u < Unroll; ++u) store(sums[m][u], out[m], i + u * kLanes);
    }
  }
  return i;
}

template <int Outputs>
void mix_outputs(std::span<const ConstSignal> inputs, const Complex* weights, Signals out) {
  constexpr int kUnroll = std::max(1, (kLanes == 16 ? 8 : 4) / std::max(Outputs, 2));
  mix_from<Outputs, 1>(mix_from<Outputs, kUnroll>(0, inputs, weights, out), inputs, weights, out);
}

void mix(std::span<const ConstSignal> inputs, std::span<const Complex> weights, Signals out) {
  switch (out.channels) {
    case 1:
      return mix_outputs<1>(inputs, weights.data(), out);
    case 2:
      return mix_outputs<2>(inputs, weights.data(), out);
    case 3:
      return mix_outputs<3>(inputs, weights.data(), out);
    default:
      return mix_outputs<4>(inputs, weights.data(), out);
  }
}

void mix_rows(const float* rows, std::ptrdiff_t row_stride, std::span<const float> weights,
              std::span<float> out) {
  const int count = static_cast<int>(weights.size());
  for (std::size_t i = 0; i < out.size(); i += kLanes) {
    const auto add_row = [&](int n, Vector sum) HWY_ATTR {
      return hn::MulAdd(hn::LoadU(kTag, rows + n * row_stride + i), hn::Set(kTag, weights[n]), sum);
    };
    ComplexVector a;
    ComplexVector b;
    int n = 0;
    for (; n + 4 <= count; n += 4) {
      a = {add_row(n, a.re), add_row(n + 1, a.im)};
      b = {add_row(n + 2, b.re), add_row(n + 3, b.im)};
    }
    for (; n < count; ++n) a.re = add_row(n, a.re);
    hn::StoreU((a.re + a.im) + (b.re + b.im), kTag, out.data() + i);
  }
}

constexpr int kCodes = 16;

constexpr int reverse_four_bits(int i) {
  return (i & 1) << 3 | (i & 2) << 1 | (i & 4) >> 1 | i >> 3;
}

template <class T, class Rule>
constexpr std::array<T, kCodes * kCodes> code_table(Rule rule) {
  std::array<T, kCodes * kCodes> table{};
  for (int i = 0; i < kCodes * kCodes; ++i) table[i] = static_cast<T>(rule(i / kCodes, i % kCodes));
  return table;
}

/// Row k is Walsh function k. The channelisation codes are these in bit-reversed order.
constexpr auto kWalsh = code_table<float>(
    [](int k, int i) { return std::popcount(static_cast<unsigned>(k & i)) % 2 == 0 ? 1 : -1; });
/// Row k > 0 names each lane's partner in a butterfly of stride k. Row 0 is the bit reversal.
constexpr auto kPartners =
    code_table<std::int32_t>([](int k, int i) { return k == 0 ? reverse_four_bits(i) : i ^ k; });

HWY_INLINE void butterfly(Vector& a, Vector& b) {
  const Vector sum = a + b;
  b = a - b;
  a = sum;
}

// Each bit of the index is transformed while it tells two vectors apart. The shuffles that bring it
// there also leave the bits reversed.
#if HWY_TARGET == HWY_SCALAR
HWY_INLINE void transform_plane(Vector (&values)[kCodes]) {
  for (int stride = 1; stride < kCodes; stride *= 2) {
    for (int i = 0; i < kCodes; ++i) {
      if ((i & stride) == 0) butterfly(values[i], values[i + stride]);
    }
  }
  for (int i = 0; i < kCodes; ++i) {
    if (const int other = reverse_four_bits(i); i < other) std::swap(values[i], values[other]);
  }
}
#else
/// Interleaves the two vectors' lanes of this type, within each 128 bits.
template <class Lane>
HWY_INLINE void zip(Vector& a, Vector& b) {
  const hn::Repartition<Lane, Tag> tag;
  const auto first = hn::BitCast(tag, a);
  const auto second = hn::BitCast(tag, b);
  a = hn::BitCast(kTag, hn::InterleaveLower(tag, first, second));
  b = hn::BitCast(kTag, hn::InterleaveUpper(tag, first, second));
}

template <int Count>
HWY_INLINE void transform_plane(Vector (&values)[Count]) {
  if constexpr (Count == 2) {
    Vector a = values[0];
    Vector b = values[1];
    butterfly(a, b);
    zip<float>(a, b);
    butterfly(a, b);
    values[0] = hn::ConcatLowerLower(kTag, b, a);
    values[1] = hn::ConcatUpperUpper(kTag, b, a);
    butterfly(values[0], values[1]);
    zip<std::uint64_t>(values[0], values[1]);
    butterfly(values[0], values[1]);
  } else {
    for (int n = 0; n < 2; ++n) butterfly(values[2 * n], values[2 * n + 1]);
    for (int n = 0; n < 2; ++n) {
      butterfly(values[n], values[n + 2]);
      zip<float>(values[n], values[n + 2]);
      butterfly(values[n], values[n + 2]);
    }
    for (int n = 0; n < 2; ++n) {
      zip<std::uint64_t>(values[2 * n], values[2 * n + 1]);
      butterfly(values[2 * n], values[2 * n + 1]);
    }
    std::swap(values[1], values[2]);
  }
}
#endif

/// Multiplies 16 values by the matrix of the codes, which is symmetric.
template <int Count>
HWY_INLINE void transform_codes(ComplexVector (&values)[Count]) {
  if constexpr (Count == 1) {
    const auto permute = [](ComplexVector value, int row) HWY_ATTR {
      const auto lanes = hn::SetTableIndices(kTag, &kPartners[kCodes * row]);
      return ComplexVector(hn::TableLookupLanes(value.re, lanes),
                           hn::TableLookupLanes(value.im, lanes));
    };
    ComplexVector value = permute(values[0], 0);
    for (int stride = 1; stride < kCodes; stride *= 2) {
      const ComplexVector partner = permute(value, stride);
      const Vector signs = hn::LoadU(kTag, &kWalsh[kCodes * stride]);
      value = {hn::MulAdd(value.re, signs, partner.re), hn::MulAdd(value.im, signs, partner.im)};
    }
    values[0] = value;
  } else {
    Vector re[Count];
    Vector im[Count];
    for (int v = 0; v < kCodes / kLanes; ++v) {
      re[v] = values[v].re;
      im[v] = values[v].im;
    }
    transform_plane(re);
    transform_plane(im);
    for (int v = 0; v < kCodes / kLanes; ++v) values[v] = {re[v], im[v]};
  }
}

/// A bit for each code that has a symbol other than zero.
unsigned codes_in_use(ConstSignal grid) {
  unsigned codes = 0;
  for (int first = 0; first < kCodes; first += kLanes) {
    ComplexVector bits;
    for (int i = first; i < grid.size; i += kCodes) {
      const ComplexVector value = load(grid, i);
      bits = {hn::Or(bits.re, value.re), hn::Or(bits.im, value.im)};
    }
    std::uint8_t unused[8] = {};
    hn::StoreMaskBits(kTag, hn::Or(bits.re, bits.im) == hn::Zero(kTag), unused);
    codes |= (~(unused[0] | unsigned{unused[1]} << 8) & ((1U << kLanes) - 1)) << first;
  }
  return codes;
}

/// The symbol of `columns[n]` in row r is element r * row_stride + firsts[n] of `symbols`.
template <int Used>
void spread_few(ConstSignal symbols, const int* columns, const int* firsts, int row_stride,
                ConstSignal scrambling, Signal chips) {
  Vector signs[Used][kCodes / kLanes];
  for (int n = 0; n < Used; ++n) {
    const float* code = &kWalsh[kCodes * reverse_four_bits(columns[n])];
    for (int v = 0; v < kCodes / kLanes; ++v) signs[n][v] = hn::LoadU(kTag, code + v * kLanes);
  }
  for (int i = 0, row = 0; i < chips.size; i += kCodes, row += row_stride) {
    ComplexVector values[Used];
    for (int n = 0; n < Used; ++n) values[n] = broadcast(symbols[row + firsts[n]]);
    for (int v = 0; v < kCodes / kLanes; ++v) {
      ComplexVector sum;
      for (int n = 0; n < Used; ++n) {
        sum = {hn::MulAdd(signs[n][v], values[n].re, sum.re),
               hn::MulAdd(signs[n][v], values[n].im, sum.im)};
      }
      store(product(sum, load(scrambling, i + v * kLanes)), chips, i + v * kLanes);
    }
  }
}

void spread_columns(ConstSignal symbols, std::span<const int> columns, std::span<const int> firsts,
                    ConstSignal scrambling, Signal chips) {
  const auto kernel = columns.size() == 1   ? spread_few<1>
                      : columns.size() == 2 ? spread_few<2>
                                            : spread_few<3>;
  kernel(symbols, columns.data(), firsts.data(), 1, scrambling, chips);
}

void spread(ConstSignal grid, ConstSignal scrambling, Signal chips) {
  // A cell with no HS-PDSCH uses two codes at most. The first row rules most others out.
  if (chips.size > 0 && std::popcount(codes_in_use(grid.slice(0, kCodes))) <= 2) {
    const unsigned codes = codes_in_use(grid.slice(0, chips.size));
    const int columns[] = {std::countr_zero(codes), std::countr_zero(codes & (codes - 1))};
    if (std::popcount(codes) == 1)
      return spread_few<1>(grid, columns, columns, kCodes, scrambling, chips);
    if (std::popcount(codes) == 2)
      return spread_few<2>(grid, columns, columns, kCodes, scrambling, chips);
  }
  for (int i = 0; i < chips.size; i += kCodes) {
    ComplexVector values[kCodes / kLanes];
    for (int v = 0; v < kCodes / kLanes; ++v) values[v] = load(grid, i + v * kLanes);
    transform_codes(values);
    for (int v = 0; v < kCodes / kLanes; ++v) {
      store(product(values[v], load(scrambling, i + v * kLanes)), chips, i + v * kLanes);
    }
  }
}

void despread(ConstSignal chips, ConstSignal scrambling, Signal grid) {
  const Vector mean = hn::Set(kTag, 1.0F / kCodes);
  for (int i = 0; i < grid.size; i += kCodes) {
    ComplexVector values[kCodes / kLanes];
    for (int v = 0; v < kCodes / kLanes; ++v) {
      values[v] = product<true>(load(chips, i + v * kLanes), load(scrambling, i + v * kLanes));
    }
    transform_codes(values);
    for (int v = 0; v < kCodes / kLanes; ++v) {
      store({values[v].re * mean, values[v].im * mean}, grid, i + v * kLanes);
    }
  }
}

template <bool Conjugate>
void multiply_all(ConstSignal a, ConstSignal b, Signal out) {
  for (int i = 0; i < out.size; i += kLanes) {
    store(product<Conjugate>(load(a, i), load(b, i)), out, i);
  }
}
void multiply(ConstSignal a, ConstSignal b, Signal out) { multiply_all<false>(a, b, out); }
void multiply_conjugate(ConstSignal a, ConstSignal b, Signal out) { multiply_all<true>(a, b, out); }

template <bool Conjugate>
void add_all(ConstSignal a, ConstSignal b, float scale, Signal out) {
  const Vector factor = hn::Set(kTag, scale);
  for (int i = 0; i < out.size; i += kLanes) {
    const ComplexVector value = load(a, i);
    store(product<Conjugate>({value.re * factor, value.im * factor}, load(b, i), load(out, i)), out,
          i);
  }
}
void add_product(ConstSignal a, ConstSignal b, float scale, Signal out) {
  add_all<false>(a, b, scale, out);
}
void add_conjugate_product(ConstSignal a, ConstSignal b, float scale, Signal out) {
  add_all<true>(a, b, scale, out);
}

Complex inner_product(ConstSignal a, ConstSignal b) {
  ComplexVector sum;
  for (int i = 0; i < a.size; i += kLanes) {
    const ComplexVector term = product<true>(load(a, i), load(b, i));
    sum = {sum.re + term.re, sum.im + term.im};
  }
  return sum_of_lanes(sum);
}

float energy(ConstSignal signal) {
  constexpr int kUnroll = 4;
  ComplexVector sums[kUnroll];
  const auto add = [&](int i, ComplexVector& sum) HWY_ATTR {
    const ComplexVector value = load(signal, i);
    sum = {hn::MulAdd(value.re, value.re, sum.re), hn::MulAdd(value.im, value.im, sum.im)};
  };
  int i = 0;
  for (; i + kUnroll * kLanes <= signal.size; i += kUnroll * kLanes) {
    for (int u = 0; u < kUnroll; ++u) add(i + u * kLanes, sums[u]);
  }
  for (; i < signal.size; i += kLanes) add(i, sums[0]);
  const ComplexVector sum = sums[0] + sums[1] + sums[2] + sums[3];
  return hn::GetLane(hn::SumOfLanes(kTag, sum.re + sum.im));
}

void add_power(ConstSignal in, float* sums) {
  for (int i = 0; i < in.size; i += kLanes) {
    const ComplexVector value = load(in, i);
    const Vector sum = hn::MulAdd(value.re, value.re, hn::LoadU(kTag, sums + i));
    hn::StoreU(hn::MulAdd(value.im, value.im, sum), kTag, sums + i);
  }
}

}  // namespace
}  // namespace utralab::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace utralab {

HWY_EXPORT(interleave);
HWY_EXPORT(deinterleave);
HWY_EXPORT(rotate);
HWY_EXPORT(mix);
HWY_EXPORT(mix_rows);
HWY_EXPORT(spread);
HWY_EXPORT(spread_columns);
HWY_EXPORT(despread);
HWY_EXPORT(multiply);
HWY_EXPORT(multiply_conjugate);
HWY_EXPORT(add_product);
HWY_EXPORT(add_conjugate_product);
HWY_EXPORT(inner_product);
HWY_EXPORT(energy);
HWY_EXPORT(add_power);

void interleave(const float* even, const float* odd, float* out, int pairs) {
  HWY_DYNAMIC_DISPATCH(interleave)(even, odd, out, pairs);
}
void deinterleave(const float* in, float* even, float* odd, int pairs) {
  HWY_DYNAMIC_DISPATCH(deinterleave)(in, even, odd, pairs);
}
void rotate(ConstSignal in, double phase_rad, double step_rad, Signal out) {
  HWY_DYNAMIC_DISPATCH(rotate)(in, phase_rad, step_rad, out);
}
void mix(std::span<const ConstSignal> inputs, std::span<const Complex> weights, Signals out) {
  HWY_DYNAMIC_DISPATCH(mix)(inputs, weights, out);
}
void mix_rows(const float* rows, std::ptrdiff_t row_stride, std::span<const float> weights,
              std::span<float> out) {
  HWY_DYNAMIC_DISPATCH(mix_rows)(rows, row_stride, weights, out);
}
void spread(ConstSignal grid, ConstSignal scrambling, Signal chips) {
  HWY_DYNAMIC_DISPATCH(spread)(grid, scrambling, chips);
}
void spread_columns(ConstSignal symbols, std::span<const int> columns, std::span<const int> firsts,
                    ConstSignal scrambling, Signal chips) {
  HWY_DYNAMIC_DISPATCH(spread_columns)(symbols, columns, firsts, scrambling, chips);
}
void despread(ConstSignal chips, ConstSignal scrambling, Signal grid) {
  HWY_DYNAMIC_DISPATCH(despread)(chips, scrambling, grid);
}
void multiply(ConstSignal a, ConstSignal b, Signal out) {
  HWY_DYNAMIC_DISPATCH(multiply)(a, b, out);
}
void multiply_conjugate(ConstSignal a, ConstSignal b, Signal out) {
  HWY_DYNAMIC_DISPATCH(multiply_conjugate)(a, b, out);
}
void add_product(ConstSignal a, ConstSignal b, float scale, Signal out) {
  HWY_DYNAMIC_DISPATCH(add_product)(a, b, scale, out);
}
void add_conjugate_product(ConstSignal a, ConstSignal b, float scale, Signal out) {
  HWY_DYNAMIC_DISPATCH(add_conjugate_product)(a, b, scale, out);
}
Complex inner_product(ConstSignal a, ConstSignal b) {
  return HWY_DYNAMIC_DISPATCH(inner_product)(a, b);
}
float energy(ConstSignal signal) { return HWY_DYNAMIC_DISPATCH(energy)(signal); }
void add_power(ConstSignal in, float* sums) { HWY_DYNAMIC_DISPATCH(add_power)(in, sums); }

}  // namespace utralab
#endif
