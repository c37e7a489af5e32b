// 64 R points are R transforms of 64 after a pass of radix R, and 64 points are two passes of radix
// 8 with a transposition between them. Every pass works on whole vectors.
#include "common/dsp/block_fft.h"

#include <cstdint>
#include <stdexcept>

#include "common/base/units.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/dsp/block_fft_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace utralab::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using RowTag = hn::CappedTag<float, 8>;
using Row = hn::Vec<RowTag>;
constexpr RowTag kRow;
constexpr int kRowLanes = static_cast<int>(hn::MaxLanes(kRow));

struct Points {
  Row re;
  Row im;
};

HWY_INLINE Points operator+(Points a, Points b) { return {a.re + b.re, a.im + b.im}; }
HWY_INLINE Points operator-(Points a, Points b) { return {a.re - b.re, a.im - b.im}; }
HWY_INLINE Points operator*(Points a, Points b) {
  return {hn::NegMulAdd(a.im, b.im, a.re * b.re), hn::MulAdd(a.re, b.im, a.im * b.re)};
}
/// sum + factor * a, and sum - j factor * a.
HWY_INLINE Points plus(Points sum, float factor, Points a) {
  const Row times = hn::Set(kRow, factor);
  return {hn::MulAdd(times, a.re, sum.re), hn::MulAdd(times, a.im, sum.im)};
}
HWY_INLINE Points minus_j(Points sum, float factor, Points a) {
  const Row times = hn::Set(kRow, factor);
  return {hn::MulAdd(times, a.im, sum.re), hn::NegMulAdd(times, a.re, sum.im)};
}
HWY_INLINE Points minus_j(Points sum, Points a) { return {sum.re + a.im, sum.im - a.re}; }
HWY_INLINE Points plus_j(Points sum, Points a) { return {sum.re - a.im, sum.im + a.re}; }

HWY_INLINE Points load_points(ConstSignal signal, int i) {
  return {hn::LoadU(kRow, signal.re + i), hn::LoadU(kRow, signal.im + i)};
}
HWY_INLINE void store_points(Points value, Signal signal, int i) {
  hn::StoreU(value.re, kRow, signal.re + i);
  hn::StoreU(value.im, kRow, signal.im + i);
}

HWY_INLINE void dft(Points (&x)[2]) {
  const Points sum = x[0] + x[1];
  x[1] = x[0] - x[1];
  x[0] = sum;
}

HWY_INLINE void dft(Points (&x)[3]) {
  constexpr float kSine = 0.866025404F;
  const Points sum = x[1] + x[2];
  const Points difference = x[1] - x[2];
  const Points middle = plus(x[0], -0.5F, sum);
  x[0] = x[0] + sum;
  x[1] = minus_j(middle, kSine, difference);
  x[2] = minus_j(middle, -kSine, difference);
}

HWY_INLINE void dft(Points (&x)[4]) {
  Points even[2] = {x[0], x[2]};
  Points odd[2] = {x[1], x[3]};
  dft(even);
  dft(odd);
  x[0] = even[0] + odd[0];
  x[1] = minus_j(even[1], odd[1]);
  x[2] = even[0] - odd[0];
  x[3] = plus_j(even[1], odd[1]);
}

HWY_INLINE void dft(Points (&x)[5]) {
  constexpr float kCosines[] = {0.309016994F, -0.809016994F};
  constexpr float kSine = 0.951056516F;
  constexpr float kSecondSineRatio = 0.618033989F;
  const Points sums[] = {x[1] + x[4], x[2] + x[3]};
  const Points differences[] = {x[1] - x[4], x[2] - x[3]};
  const Points first = plus(plus(x[0], kCosines[0], sums[0]), kCosines[1], sums[1]);
  const Points second = plus(plus(x[0], kCosines[1], sums[0]), kCosines[0], sums[1]);
  const Points first_odd = plus(differences[0], kSecondSineRatio, differences[1]);
  const Points second_odd = plus(differences[1], -kSecondSineRatio, differences[0]);
  x[0] = x[0] + sums[0] + sums[1];
  x[1] = minus_j(first, kSine, first_odd);
  x[4] = minus_j(first, -kSine, first_odd);
  x[2] = minus_j(second, -kSine, second_odd);
  x[3] = minus_j(second, kSine, second_odd);
}

HWY_INLINE void dft(Points (&x)[8]) {
  constexpr float kRootHalf = 0.707106781F;
  Points even[4] = {x[0], x[2], x[4], x[6]};
  Points odd[4] = {x[1], x[3], x[5], x[7]};
  dft(even);
  dft(odd);
  const Points first = minus_j(odd[1], odd[1]);
  const Points third = plus_j(odd[3], odd[3]);
  x[0] = even[0] + odd[0];
  x[4] = even[0] - odd[0];
  x[1] = plus(even[1], kRootHalf, first);
  x[5] = plus(even[1], -kRootHalf, first);
  x[2] = minus_j(even[2], odd[2]);
  x[6] = plus_j(even[2], odd[2]);
  x[3] = plus(even[3], -kRootHalf, third);
  x[7] = plus(even[3], kRootHalf, third);
}

/// By the prime factor algorithm, which needs no twiddles.
template <int Size>
HWY_INLINE void dft(Points (&x)[Size]) {
  constexpr int kOther = Size / 3;
  Points threes[kOther][3];
#pragma GCC unroll 4
  for (int a = 0; a < kOther; ++a) {
    for (int b = 0; b < 3; ++b) threes[a][b] = x[(3 * a + kOther * b) % Size];
    dft(threes[a]);
  }
#pragma GCC unroll 3
  for (int b = 0; b < 3; ++b) {
    Points others[kOther];
    for (int a = 0; a < kOther; ++a) others[a] = threes[a][b];
    dft(others);
    for (int n = 0; n < kOther; ++n) x[b + 3 * n] = others[(b + 3 * n) % kOther];
  }
}

#if HWY_TARGET != HWY_SCALAR
template <class Lane>
HWY_INLINE void zip_rows(Row& a, Row& b) {
  const hn::Repartition<Lane, RowTag> tag;
  const auto first = hn::BitCast(tag, a);
  const auto second = hn::BitCast(tag, b);
  a = hn::BitCast(kRow, hn::InterleaveLower(tag, first, second));
  b = hn::BitCast(kRow, hn::InterleaveUpper(tag, first, second));
}
#endif

/// The eight rows of a group of columns become that many rows of eight.
HWY_INLINE void store_transposed(Row (&rows)[8], float* to) {
#if HWY_TARGET == HWY_SCALAR
  for (int r = 0; r < 8; ++r) hn::StoreU(rows[r], kRow, to + r);
#else
  for (int r = 0; r < 8; r += 2) zip_rows<float>(rows[r], rows[r + 1]);
  for (const int r : {0, 1, 4, 5}) zip_rows<std::uint64_t>(rows[r], rows[r + 2]);
#pragma GCC unroll 4
  for (int column = 0; column < 4; ++column) {
    const int r = column / 2 + column % 2 * 2;
    if constexpr (kRowLanes == 8) {
      hn::StoreU(hn::ConcatLowerLower(kRow, rows[r + 4], rows[r]), kRow, to + 8 * column);
      hn::StoreU(hn::ConcatUpperUpper(kRow, rows[r + 4], rows[r]), kRow, to + 8 * column + 32);
    } else {
      hn::StoreU(rows[r], kRow, to + 8 * column);
      hn::StoreU(rows[r + 4], kRow, to + 8 * column + 4);
    }
  }
#endif
}

/// Where row n of the r-th 64 points lies: in time, or among the bins.
template <int Rounds, bool AmongBins>
constexpr int place_of(int r, int n) {
  return AmongBins ? 8 * (Rounds * ((n + 3) % 8) + r) : 64 * r + 8 * n;
}

template <int Rounds, bool FromBins>
HWY_INLINE void first_eights(ConstSignal in, ConstSignal twiddles, Signal out) {
  for (int r = 0; r < Rounds; ++r) {
    for (int column = 0; column < 8; column += kRowLanes) {
      Points x[8];
#pragma GCC unroll 8
      for (int n = 0; n < 8; ++n) x[n] = load_points(in, place_of<Rounds, FromBins>(r, n) + column);
      dft(x);
      Row re[8];
      Row im[8];
#pragma GCC unroll 8
      for (int n = 0; n < 8; ++n) {
        const Points turned = n == 0 ? x[n] : x[n] * load_points(twiddles, 8 * n + column);
        re[n] = turned.re;
        im[n] = turned.im;
      }
      store_transposed(re, out.re + 64 * r + 8 * column);
      store_transposed(im, out.im + 64 * r + 8 * column);
    }
  }
}

template <int Rounds, bool ToBins>
HWY_INLINE void second_eights(ConstSignal in, Signal out) {
  for (int r = 0; r < Rounds; ++r) {
    for (int column = 0; column < 8; column += kRowLanes) {
      Points x[8];
#pragma GCC unroll 8
      for (int n = 0; n < 8; ++n) x[n] = load_points(in, 64 * r + 8 * n + column);
      dft(x);
#pragma GCC unroll 8
      for (int n = 0; n < 8; ++n) store_points(x[n], out, place_of<Rounds, ToBins>(r, n) + column);
    }
  }
}

template <int Rounds, bool TwiddlesFirst>
HWY_INLINE void outer_pass(ConstSignal in, ConstSignal twiddles, Signal out) {
  for (int i = 0; i < 64; i += kRowLanes) {
    Points x[Rounds];
#pragma GCC unroll 12
    for (int r = 0; r < Rounds; ++r) {
      x[r] = load_points(in, 64 * r + i);
      if (TwiddlesFirst && r > 0) x[r] = x[r] * load_points(twiddles, 64 * r + i);
    }
    dft(x);
#pragma GCC unroll 12
    for (int r = 0; r < Rounds; ++r) {
      if (!TwiddlesFirst && r > 0) x[r] = x[r] * load_points(twiddles, 64 * r + i);
      store_points(x[r], out, 64 * r + i);
    }
  }
}

template <int Rounds>
void transform_rounds(bool to_bins, ConstSignal in, ConstSignals twiddles, Signal between,
                      Signal out) {
  if (to_bins) {
    outer_pass<Rounds, false>(in, twiddles[0], out);
    first_eights<Rounds, false>(out, twiddles[1], between);
    second_eights<Rounds, true>(between, out);
  } else {
    first_eights<Rounds, true>(in, twiddles[1], between);
    second_eights<Rounds, false>(between, between);
    outer_pass<Rounds, true>(between, twiddles[0], out);
  }
}

void transform_block(bool to_bins, ConstSignal in, ConstSignals twiddles, Signal between,
                     Signal out) {
  const auto transform = twiddles.size == 320   ? transform_rounds<5>
                         : twiddles.size == 384 ? transform_rounds<6>
                         : twiddles.size == 512 ? transform_rounds<8>
                                                : transform_rounds<12>;
  transform(to_bins, in, twiddles, between, out);
}

}  // namespace
}  // namespace utralab::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace utralab {

HWY_EXPORT(transform_block);

BlockFft::BlockFft(int size) : twiddles_(2, size), between_(1, size) {
  if (size != 320 && size != 384 && size != 512 && size != 768)
    throw std::invalid_argument("a block transform has 320, 384, 512 or 768 points");
  for (int i = 0; i < size; ++i) {
    const int turns = i / 64 * (i % 64);
    const int inner_turns = i / 8 * (i % 8);
    twiddles_[0].set(i, Complex(std::polar(1.0, -kTwoPi * turns / size)));
    twiddles_[1].set(i, Complex(std::polar(1.0, -kTwoPi * inner_turns / 64)));
  }
}

void BlockFft::forward(ConstSignal in, Signal out) {
  HWY_DYNAMIC_DISPATCH(transform_block)(true, in, twiddles_.view(), between_[0], out);
}

void BlockFft::inverse(ConstSignal in, Signal out) {
  // Swapping the real and imaginary parts on both sides reverses the direction.
  HWY_DYNAMIC_DISPATCH(transform_block)
  (false, {in.im, in.re, in.size}, twiddles_.view(), between_[0], {out.im, out.re, out.size});
}

}  // namespace utralab
#endif
