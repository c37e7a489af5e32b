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

/// The parts of a wide spectrum.
struct Band {
  HWY_INLINE explicit Band(int wide_size)
      : bins(narrow_bins(wide_size)), to_alias(wide_size - bins), first_aliased(bins - to_alias) {}

  HWY_INLINE int aliases_of(int bin) const { return bin < first_aliased ? 1 : 2; }

  int bins;
  int to_alias;
  int first_aliased;
};

void join_branches(Signal wide, ConstSignal odd, ConstSignal turn) {
  const Vector half = hn::Set(kTag, 0.5F);
  const Band band(wide.size);
  for (int i = 0; i < band.bins; i += kLanes) {
    const ComplexVector first = load(wide, i);
    const ComplexVector second = product(load(odd, i), load(turn, i));
    store(scaled(first + second, half), wide, i);
    if (i >= band.first_aliased) store(scaled(first - second, half), wide, i + band.to_alias);
  }
}

/// Walks down the channels of a matrix of signals, at one bin.
template <class Float>
struct Cursor {
  HWY_INLINE Cursor(SignalsView<Float> signals, int bin)
      : plane(signals.data + bin), stride(signals.plane_stride) {}

  HWY_INLINE ComplexVector take() {
    const ComplexVector value(load_once(plane), load_once(plane + stride));
    skip(1);
    return value;
  }
  HWY_INLINE void put(ComplexVector value) {
    hn::StoreU(value.re, kTag, plane);
    hn::StoreU(value.im, kTag, plane + stride);
    skip(1);
  }
  HWY_INLINE void skip(int channels) { plane += 2 * channels * stride; }

  Float* plane;
  std::ptrdiff_t stride;
};

template <int Outputs>
void filter_outputs(ConstSignals in, ConstSignals filters, int columns, Signals out) {
  const Band band(in.size);
  for (int i = 0; i < band.bins; i += kLanes) {
    ComplexVector sums[Outputs];
    for (int alias = 0; alias < band.aliases_of(i); ++alias) {
      Cursor heard(in, i + alias * band.to_alias);
      Cursor filter(filters, i + alias * band.to_alias);
      for (int n = 0; n < in.channels; ++n, filter.skip(columns - Outputs)) {
        const ComplexVector value = heard.take();
        for (ComplexVector& sum : sums) sum = product(value, filter.take(), sum);
      }
    }
    Cursor to(out, i);
    for (const ComplexVector& sum : sums) to.put(sum);
  }
}

void filter_bins(ConstSignals in, ConstSignals filters, int columns, Signals out) {
  if (out.channels == 1) return filter_outputs<1>(in, filters, columns, out);
  if (out.channels == 2) return filter_outputs<2>(in, filters, columns, out);
  filter_outputs<4>(in, filters, columns, out);
}

template <int Ports>
void cancel_ports(ConstSignals heard, ConstSignals channel, const float* pulse, ConstSignals sent,
                  Signals out) {
  const Band band(heard.size);
  for (int i = 0; i < heard.size; i += kLanes) {
    ComplexVector chips[Ports];
    Cursor ports(sent, i < band.bins ? i : i - band.to_alias);
    for (ComplexVector& chip : chips) chip = ports.take();
    Cursor gains(channel, i);
    Cursor from(heard, i);
    Cursor to(out, i);
    for (int n = 0; n < heard.channels; ++n) {
      ComplexVector sum;
      for (const ComplexVector& chip : chips) sum = product(gains.take(), chip, sum);
      to.put(from.take() - scaled(sum, hn::LoadU(kTag, pulse + i)));
    }
  }
}

void cancel_bins(ConstSignals heard, ConstSignals channel, const float* pulse, ConstSignals sent,
                 Signals out) {
  if (sent.channels == 1) return cancel_ports<1>(heard, channel, pulse, sent, out);
  if (sent.channels == 2) return cancel_ports<2>(heard, channel, pulse, sent, out);
  cancel_ports<4>(heard, channel, pulse, sent, out);
}

void add_cross_spectrum(ConstSignal heard, ConstSignal sent, Signal sums) {
  const Band band(heard.size);
  const auto sent_bin = [&](int i) { return i < band.bins ? i : i - band.to_alias; };
  if (sums.size == heard.size) {
    for (int i = 0; i < heard.size; i += kLanes)
      store(product<true>(load(heard, i), load(sent, sent_bin(i)), load(sums, i)), sums, i);
    return;
  }
  // Neighbouring frequencies lie eight bins apart.
  constexpr hn::CappedTag<float, 8> kEight;
  const int rounds = heard.size / sums.size;
  for (int sum = 0; sum < sums.size; sum += static_cast<int>(hn::MaxLanes(kEight))) {
    const int first = sum / 8 * 8 * rounds + sum % 8;
    const ConstSignal chips = sent.slice(sent_bin(first), 8 * rounds);
    auto re = hn::LoadU(kEight, sums.re + sum);
    auto im = hn::LoadU(kEight, sums.im + sum);
    auto second_re = hn::Zero(kEight);
    auto second_im = hn::Zero(kEight);
    for (int i = 0; i < chips.size; i += 8) {
      const auto heard_re = hn::LoadU(kEight, heard.re + first + i);
      const auto heard_im = hn::LoadU(kEight, heard.im + first + i);
      const auto sent_re = hn::LoadU(kEight, chips.re + i);
      const auto sent_im = hn::LoadU(kEight, chips.im + i);
      re = hn::MulAdd(heard_re, sent_re, re);
      im = hn::MulAdd(heard_im, sent_re, im);
      second_re = hn::MulAdd(heard_im, sent_im, second_re);
      second_im = hn::MulAdd(heard_re, sent_im, second_im);
    }
    hn::StoreU(re + second_re, kEight, sums.re + sum);
    hn::StoreU(im - second_im, kEight, sums.im + sum);
  }
}

void project_bins(ConstSignal spectrum, ConstSignals phasors, std::span<Complex> out) {
  for (int n = 0; n < std::ssize(out); ++n) {
    ComplexVector by_re;
    ComplexVector by_im;
    for (int i = 0; i < spectrum.size; i += kLanes) {
      const ComplexVector value = load(spectrum, i);
      const ComplexVector phasor = load(phasors[n], i);
      by_re = {hn::MulAdd(value.re, phasor.re, by_re.re),
               hn::MulAdd(value.im, phasor.re, by_re.im)};
      by_im = {hn::MulAdd(value.re, phasor.im, by_im.re),
               hn::MulAdd(value.im, phasor.im, by_im.im)};
    }
    out[n] = sum_of_lanes({by_re.re + by_im.im, by_re.im - by_im.re});
  }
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
      // One addition to the sum: GCC 12 miscompiles a chain of two in the portable form.
      at[c][c].re += hn::MulAdd(weighted.re, row[c].re, weighted.im * row[c].im);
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

/// One bin's rows of the channel, times the root.
template <int Ports>
HWY_INLINE void whiten_rows(ConstSignals channel, int bin, const SmallMatrix& root,
                            ComplexVector (*rows)[Ports]) {
  Cursor gains(channel, bin);
  for (int n = 0; n < channel.channels / Ports; ++n) {
    ComplexVector row[Ports];
    for (int port = 0; port < Ports; ++port) {
      const ComplexVector gain = gains.take();
      for (int c = 0; c <= port; ++c) row[c] = product(gain, broadcast(root[port][c]), row[c]);
    }
    for (int c = 0; c < Ports; ++c) rows[n][c] = row[c];
  }
}

/// Solves the bins from `first` to `end`, and adds their M to `sum`.
template <int Ports>
void solve_by_ports(ConstSignals channel, const float* pulse, const SmallMatrix& root, int first,
                    int end, Signals filters, Hermitian<Ports>& sum) {
  const Band band(channel.size);
  const int antennas = channel.channels / Ports;
  ComplexVector whitened[kMostRows][Ports];
  for (int i = first; i < end; i += kLanes) {
    Hermitian<Ports> error;
    error.set_identity();
    for (int alias = 0; alias < band.aliases_of(i); ++alias) {
      const int bin = i + alias * band.to_alias;
      whiten_rows<Ports>(channel, bin, root, whitened + alias * antennas);
      for (int n = 0; n < antennas; ++n)
        error.add_outer(whitened[alias * antennas + n], hn::LoadU(kTag, pulse + bin));
    }
    error.invert();
    sum.add(error);
    for (int alias = 0; alias < band.aliases_of(i); ++alias) {
      Cursor to(filters, i + alias * band.to_alias);
      for (int n = alias * antennas; n < (alias + 1) * antennas; ++n) {
#pragma GCC unroll 4
        for (int m = 0; m < Ports; ++m) {
          ComplexVector filter;
#pragma GCC unroll 4
          for (int c = 0; c < Ports; ++c)
            filter = product<true>(error.get(m, c), whitened[n][c], filter);
          to.put(filter);
        }
      }
    }
  }
}

/// The same, for fewer rows than ports. With S = inverse(pulse) + H H^H, the filter is
/// F = H^H inverse(S) inverse(pulse), and M = I - F pulse H.
template <int Ports, int Antennas, int Aliases>
void solve_by_rows(ConstSignals channel, const float* pulse, const SmallMatrix& root, int first,
                   int end, Signals filters, Hermitian<Ports>& sum) {
  constexpr int kRows = Antennas * Aliases;
  const Band band(channel.size);
  const Vector one = hn::Set(kTag, 1.0F);
  for (int i = first; i < end; i += kLanes) {
    ComplexVector rows[kRows][Ports];
    Vector noise[Aliases];
    Hermitian<kRows> heard;
    for (int alias = 0; alias < Aliases; ++alias) {
      const int bin = i + alias * band.to_alias;
      whiten_rows<Ports>(channel.select(0, Antennas * Ports), bin, root, rows + alias * Antennas);
      noise[alias] = Aliases == 1 ? one : one / hn::LoadU(kTag, pulse + bin);
    }
    for (int r = 0; r < kRows; ++r) {
      heard.at[r][r].re = noise[r / Antennas];
      for (int c = 0; c <= r; ++c) {
        for (int m = 0; m < Ports; ++m)
          heard.at[r][c] = product<true>(rows[r][m], rows[c][m], heard.at[r][c]);
      }
      heard.at[r][r].im = hn::Zero(kTag);
    }
    heard.invert();
#pragma GCC unroll 2
    for (int n = 0; n < kRows; ++n) {
      Cursor to(filters, i + n / Antennas * band.to_alias);
      to.skip(n % Antennas * Ports);
#pragma GCC unroll 4
      for (int m = 0; m < Ports; ++m) {
        ComplexVector filter;
        for (int r = 0; r < kRows; ++r) filter = product<true>(heard.get(r, n), rows[r][m], filter);
        to.put(Aliases == 1 ? filter : scaled(filter, noise[n / Antennas]));
        const ComplexVector less = ComplexVector() - filter;
        for (int c = 0; c <= m; ++c) sum.at[m][c] = product(less, rows[n][c], sum.at[m][c]);
      }
    }
    for (int m = 0; m < Ports; ++m) sum.at[m][m] = {sum.at[m][m].re + one, hn::Zero(kTag)};
  }
}

template <int Ports>
SmallMatrix solve_ports(ConstSignals channel, const float* pulse, const SmallMatrix& root,
                        Signals filters) {
  const Band band(channel.size);
  const int antennas = channel.channels / Ports;
  auto solve_plain = solve_by_ports<Ports>;
  auto solve_aliased = solve_by_ports<Ports>;
  if (antennas == 1 && Ports > 1) solve_plain = solve_by_rows<Ports, 1, 1>;
  if constexpr (Ports == 4) {
    if (antennas == 1) solve_aliased = solve_by_rows<Ports, 1, 2>;
    if (antennas == 2) solve_plain = solve_by_rows<Ports, 2, 1>;
  }
  Hermitian<Ports> sum;
  solve_plain(channel, pulse, root, 0, band.first_aliased, filters, sum);
  solve_aliased(channel, pulse, root, band.first_aliased, band.bins, filters, sum);
  return sum.mean_over(band.bins);
}

SmallMatrix solve_mmse_bins(ConstSignals channel, const float* pulse, const SmallMatrix& root,
                            int ports, Signals filters) {
  if (ports == 1) return solve_ports<1>(channel, pulse, root, filters);
  if (ports == 2) return solve_ports<2>(channel, pulse, root, filters);
  return solve_ports<4>(channel, pulse, root, filters);
}

template <int Columns>
SmallMatrix mean_error_of(ConstSignals channel, const float* pulse, const SmallMatrix& root,
                          int ports) {
  const Band band(channel.size);
  Hermitian<Columns> sum;
  for (int i = 0; i < band.bins; i += kLanes) {
    Hermitian<Columns> error;
    error.set_identity();
    for (int alias = 0; alias < band.aliases_of(i); ++alias) {
      const int bin = i + alias * band.to_alias;
      Cursor gains(channel, bin);
      for (int n = 0; n < channel.channels; n += ports) {
        ComplexVector row[Columns];
        for (int port = 0; port < ports; ++port) {
          const ComplexVector gain = gains.take();
          for (int c = 0; c < Columns; ++c)
            row[c] = product(gain, broadcast(root[port][c]), row[c]);
        }
        error.add_outer(row, hn::LoadU(kTag, pulse + bin));
      }
    }
    error.invert();
    sum.add(error);
  }
  return sum.mean_over(band.bins);
}

SmallMatrix mean_mmse_error(ConstSignals channel, const float* pulse, const SmallMatrix& root,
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
HWY_EXPORT(add_cross_spectrum);
HWY_EXPORT(project_bins);
HWY_EXPORT(solve_mmse_bins);
HWY_EXPORT(mean_mmse_error);

void join_branches(Signal wide, ConstSignal odd, ConstSignal turn) {
  HWY_DYNAMIC_DISPATCH(join_branches)(wide, odd, turn);
}
void filter_bins(ConstSignals in, ConstSignals filters, int columns, Signals out) {
  HWY_DYNAMIC_DISPATCH(filter_bins)(in, filters, columns, out);
}
void cancel_bins(ConstSignals heard, ConstSignals channel, const float* pulse, ConstSignals sent,
                 Signals out) {
  HWY_DYNAMIC_DISPATCH(cancel_bins)(heard, channel, pulse, sent, out);
}
void add_cross_spectrum(ConstSignal heard, ConstSignal sent, Signal sums) {
  HWY_DYNAMIC_DISPATCH(add_cross_spectrum)(heard, sent, sums);
}
void project_bins(ConstSignal spectrum, ConstSignals phasors, std::span<Complex> out) {
  HWY_DYNAMIC_DISPATCH(project_bins)(spectrum, phasors, out);
}
SmallMatrix solve_mmse_bins(ConstSignals channel, const float* pulse, const SmallMatrix& root,
                            int ports, Signals filters) {
  return HWY_DYNAMIC_DISPATCH(solve_mmse_bins)(channel, pulse, root, ports, filters);
}
SmallMatrix mean_mmse_error(ConstSignals channel, const float* pulse, const SmallMatrix& root,
                            int ports, int columns) {
  return HWY_DYNAMIC_DISPATCH(mean_mmse_error)(channel, pulse, root, ports, columns);
}

}  // namespace utralab
#endif
