#include "common/dsp/bin_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/dsp/bin_kernels_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "common/dsp/complex_vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace utralab::HWY_NAMESPACE {
namespace {

constexpr int kMostRows = 2 * kMaxAntennas;

HWY_INLINE Vector pulse_at(ConstSignal pulse, int row, int bin) {
  return hn::LoadU(kTag, (row % 2 == 0 ? pulse.re : pulse.im) + bin);
}

void join_branches(Signal even, Signal odd, ConstSignal turn) {
  const Vector half = hn::Set(kTag, 0.5F);
  for (int i = 0; i < even.size; i += kLanes) {
    const ComplexVector first = load(even, i);
    const ComplexVector second = product(load(odd, i), load(turn, i));
    store(scaled(first + second, half), even, i);
    store(scaled(first - second, half), odd, i);
  }
}

template <int Outputs>
void filter_outputs(ConstSignals in, ConstSignals filters, int columns, Signals out) {
  for (int i = 0; i < out.size; i += kLanes) {
    ComplexVector sums[Outputs];
    for (int n = 0; n < in.channels; ++n) {
      const ComplexVector value = load(in[n], i);
      for (int m = 0; m < Outputs; ++m)
        sums[m] = product(value, load(filters[n * columns + m], i), sums[m]);
    }
    for (int m = 0; m < Outputs; ++m) store(sums[m], out[m], i);
  }
}

void filter_bins(ConstSignals in, ConstSignals filters, int columns, Signals out) {
  if (out.channels == 1) return filter_outputs<1>(in, filters, columns, out);
  if (out.channels == 2) return filter_outputs<2>(in, filters, columns, out);
  filter_outputs<4>(in, filters, columns, out);
}

template <int Ports>
void cancel_ports(ConstSignals heard, ConstSignals channel, ConstSignal pulse, ConstSignals sent,
                  Signals out) {
  for (int i = 0; i < out.size; i += kLanes) {
    ComplexVector chips[Ports];
    for (int m = 0; m < Ports; ++m) chips[m] = load(sent[m], i);
    for (int n = 0; n < heard.channels; ++n) {
      ComplexVector sum;
      for (int m = 0; m < Ports; ++m) sum = product(load(channel[n * Ports + m], i), chips[m], sum);
      store(load(heard[n], i) - scaled(sum, pulse_at(pulse, n, i)), out[n], i);
    }
  }
}

void cancel_bins(ConstSignals heard, ConstSignals channel, ConstSignal pulse, ConstSignals sent,
                 Signals out) {
  if (sent.channels == 1) return cancel_ports<1>(heard, channel, pulse, sent, out);
  if (sent.channels == 2) return cancel_ports<2>(heard, channel, pulse, sent, out);
  cancel_ports<4>(heard, channel, pulse, sent, out);
}

/// The lower triangle of a Hermitian matrix in each lane.
template <int Size>
struct Hermitian {
  ComplexVector at[Size][Size];

  HWY_INLINE Hermitian() {}  // NOLINT(modernize-use-equals-default): for this instruction set.

  HWY_INLINE void set_identity() {
    for (int k = 0; k < Size; ++k) at[k][k].re = hn::Set(kTag, 1.0F);
  }
  /// Adds weight * row^H row.
  HWY_INLINE void add_outer(const ComplexVector (&row)[Size], Vector weight) {
    for (int c = 0; c < Size; ++c) {
      const ComplexVector weighted = scaled(row[c], weight);
      at[c][c].re =
          hn::MulAdd(weighted.re, row[c].re, hn::MulAdd(weighted.im, row[c].im, at[c][c].re));
      for (int r = c + 1; r < Size; ++r) at[r][c] = product<true>(weighted, row[r], at[r][c]);
    }
  }
  HWY_INLINE ComplexVector get(int r, int c) const {
    return r >= c ? at[r][c] : ComplexVector(at[c][r].re, hn::Neg(at[c][r].im));
  }
  /// By Gauss-Jordan sweeps, which keep it Hermitian and give minus the inverse. It is positive
  /// definite, so they need no pivoting.
  HWY_INLINE void invert() {
#pragma GCC unroll 4
    for (int k = 0; k < Size; ++k) {
      const Vector inverse = hn::Set(kTag, 1.0F) / at[k][k].re;
      ComplexVector column[Size];
      ComplexVector ratio[Size];
#pragma GCC unroll 4
      for (int r = 0; r < Size; ++r) ratio[r] = scaled(column[r] = get(r, k), inverse);
#pragma GCC unroll 4
      for (int r = 0; r < Size; ++r) {
#pragma GCC unroll 4
        for (int c = 0; c <= r; ++c) {
          if (r == k && c == k) {
            at[r][c] = {hn::Neg(inverse), hn::Zero(kTag)};
          } else if (c == k) {
            at[r][c] = ratio[r];
          } else if (r == k) {
            at[r][c] = {ratio[c].re, hn::Neg(ratio[c].im)};
          } else {
            at[r][c] = at[r][c] - product<true>(ratio[r], column[c]);
            if (r == c) at[r][c].im = hn::Zero(kTag);
          }
        }
      }
    }
    for (int r = 0; r < Size; ++r) {
      for (int c = 0; c <= r; ++c) at[r][c] = ComplexVector() - at[r][c];
    }
  }
  HWY_INLINE void add(const Hermitian& other) {
    for (int r = 0; r < Size; ++r) {
      for (int c = 0; c <= r; ++c) at[r][c] = at[r][c] + other.at[r][c];
    }
  }
  HWY_INLINE SmallMatrix mean_over(int bins) const {
    SmallMatrix mean{};
    for (int r = 0; r < Size; ++r) {
      for (int c = 0; c <= r; ++c) {
        mean[r][c] = sum_of_lanes(at[r][c]) / static_cast<float>(bins);
        if (r != c) mean[c][r] = std::conj(mean[r][c]);
      }
    }
    return mean;
  }
};

template <int Ports>
SmallMatrix solve_ports(ConstSignals channel, ConstSignal pulse, const SmallMatrix& root,
                        Signals filters) {
  const int rows = channel.channels / Ports;
  Hermitian<Ports> sum;
  ComplexVector whitened[kMostRows][Ports];
  for (int i = 0; i < channel.size; i += kLanes) {
    Hermitian<Ports> error;
    error.set_identity();
    for (int n = 0; n < rows; ++n) {
      ComplexVector row[Ports];
      for (int port = 0; port < Ports; ++port) {
        const ComplexVector gain = load(channel[n * Ports + port], i);
        for (int c = 0; c <= port; ++c) row[c] = product(gain, broadcast(root[port][c]), row[c]);
      }
      for (int c = 0; c < Ports; ++c) whitened[n][c] = row[c];
      error.add_outer(row, pulse_at(pulse, n, i));
    }
    error.invert();
    sum.add(error);
    for (int n = 0; n < rows; ++n) {
#pragma GCC unroll 4
      for (int m = 0; m < Ports; ++m) {
        ComplexVector filter;
#pragma GCC unroll 4
        for (int c = 0; c < Ports; ++c)
          filter = product<true>(error.get(m, c), whitened[n][c], filter);
        store(filter, filters[n * Ports + m], i);
      }
    }
  }
  return sum.mean_over(channel.size);
}

SmallMatrix solve_mmse_bins(ConstSignals channel, ConstSignal pulse, const SmallMatrix& root,
                            int ports, Signals filters) {
  if (ports == 1) return solve_ports<1>(channel, pulse, root, filters);
  if (ports == 2) return solve_ports<2>(channel, pulse, root, filters);
  return solve_ports<4>(channel, pulse, root, filters);
}

template <int Columns>
SmallMatrix mean_error_of(ConstSignals channel, ConstSignal pulse, const SmallMatrix& root,
                          int ports) {
  Hermitian<Columns> sum;
  for (int i = 0; i < channel.size; i += kLanes) {
    Hermitian<Columns> error;
    error.set_identity();
    for (int n = 0; n < channel.channels / ports; ++n) {
      ComplexVector row[Columns];
      for (int port = 0; port < ports; ++port) {
        const ComplexVector gain = load(channel[n * ports + port], i);
        for (int c = 0; c < Columns; ++c) row[c] = product(gain, broadcast(root[port][c]), row[c]);
      }
      error.add_outer(row, pulse_at(pulse, n, i));
    }
    error.invert();
    sum.add(error);
  }
  return sum.mean_over(channel.size);
}

SmallMatrix mean_mmse_error(ConstSignals channel, ConstSignal pulse, const SmallMatrix& root,
                            int ports, int columns) {
  return columns == 1 ? mean_error_of<1>(channel, pulse, root, ports)
                      : mean_error_of<2>(channel, pulse, root, ports);
}

}  // namespace
}  // namespace utralab::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace utralab {

HWY_EXPORT(join_branches);
HWY_EXPORT(filter_bins);
HWY_EXPORT(cancel_bins);
HWY_EXPORT(solve_mmse_bins);
HWY_EXPORT(mean_mmse_error);

void join_branches(Signal even, Signal odd, ConstSignal turn) {
  HWY_DYNAMIC_DISPATCH(join_branches)(even, odd, turn);
}
void filter_bins(ConstSignals in, ConstSignals filters, int columns, Signals out) {
  HWY_DYNAMIC_DISPATCH(filter_bins)(in, filters, columns, out);
}
void cancel_bins(ConstSignals heard, ConstSignals channel, ConstSignal pulse, ConstSignals sent,
                 Signals out) {
  HWY_DYNAMIC_DISPATCH(cancel_bins)(heard, channel, pulse, sent, out);
}
SmallMatrix solve_mmse_bins(ConstSignals channel, ConstSignal pulse, const SmallMatrix& root,
                            int ports, Signals filters) {
  return HWY_DYNAMIC_DISPATCH(solve_mmse_bins)(channel, pulse, root, ports, filters);
}
SmallMatrix mean_mmse_error(ConstSignals channel, ConstSignal pulse, const SmallMatrix& root,
                            int ports, int columns) {
  return HWY_DYNAMIC_DISPATCH(mean_mmse_error)(channel, pulse, root, ports, columns);
}

}  // namespace utralab
#endif
