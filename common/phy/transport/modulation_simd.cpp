// The mapper and the max-log demapper of modulation.h.
#include <array>
#include <cstdint>

#include "common/phy/transport/modulation.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/phy/transport/modulation_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace utralab::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
namespace {

/// Maps whole vectors from symbol `n` on, and returns the first symbol left. With s = +-1 for each
/// bit of an axis, Table 3B is s1 (2 - s2) and Table 3C is s1 (4 - s2 (2 - s3)).
template <Modulation Kind, class D>
HWY_INLINE int map_vectors(D d, int n, const Bit* bits, Signal symbols) {
  constexpr int kPairs = bits_per_symbol(Kind) / 2;
  const hn::RebindToUnsigned<D> du;
  const hn::Rebind<std::uint16_t, D> two_bits;
  const int lanes = static_cast<int>(hn::Lanes(d));
  for (; n + lanes <= symbols.size; n += lanes) {
    const auto* from = reinterpret_cast<const std::uint16_t*>(bits) + n * kPairs;
    std::array<hn::Vec<decltype(two_bits)>, kPairs> pairs;
    if constexpr (kPairs == 1) pairs[0] = hn::LoadU(two_bits, from);
    if constexpr (kPairs == 2) hn::LoadInterleaved2(two_bits, from, pairs[0], pairs[1]);
    if constexpr (kPairs == 3) hn::LoadInterleaved3(two_bits, from, pairs[0], pairs[1], pairs[2]);
    auto i = hn::Set(d, 1);
    auto q = i;
    HWY_UNROLL(3)
    for (int pair = kPairs - 1; pair >= 0; --pair) {
      const auto both = hn::PromoteTo(du, pairs[pair]);
      i = hn::Xor(i, hn::BitCast(d, hn::ShiftLeft<31>(both)));
      q = hn::Xor(q, hn::And(hn::BitCast(d, hn::ShiftLeft<23>(both)), hn::SignBit(d)));
      if (pair == 0) break;
      const auto middle = hn::Set(d, static_cast<float>(1 << (kPairs - pair)));
      i = hn::Sub(middle, i);
      q = hn::Sub(middle, q);
    }
    hn::StoreU(hn::Mul(i, hn::Set(d, level_unit(Kind))), d, symbols.re + n);
    hn::StoreU(hn::Mul(q, hn::Set(d, level_unit(Kind))), d, symbols.im + n);
  }
  return n;
}

template <Modulation Kind>
void map_axes(const Bit* bits, Signal symbols) {
  const int done = map_vectors<Kind>(hn::ScalableTag<float>(), 0, bits, symbols);
  map_vectors<Kind>(hn::CappedTag<float, 1>(), done, bits, symbols);
}

void map_psk8(const Bit* bits, Signal symbols) {
  constexpr float kL = kPsk8Large;
  constexpr float kS = kPsk8Small;
  static constexpr std::array<float, 8> kInPhase = {kL, kS, kL, kS, -kL, -kS, -kL, -kS};
  static constexpr std::array<float, 8> kQuadrature = {kS, kL, -kS, -kL, kS, kL, -kS, -kL};
  for (int n = 0; n < symbols.size; ++n, bits += 3) {
    const int point = 4 * bits[0] + 2 * bits[1] + bits[2];
    symbols.re[n] = kInPhase[point];
    symbols.im[n] = kQuadrature[point];
  }
}

/// The soft bits of one axis. In these units the log-likelihood of level k is
/// k * value / 2 - k * k * gain / 4, so that of |k| + 2 exceeds that of |k| by
/// |value| - (|k| + 1) * gain.
template <Modulation Kind, class D, class V>
HWY_INLINE void demap_axis(D d, V value, V gain, V& first, V& second, V& third) {
  const V zero = hn::Zero(d);
  const V size = hn::Abs(value);
  const V step = hn::Add(gain, gain);
  const V three_over_one = hn::Sub(size, step);
  if constexpr (Kind == Modulation::qpsk) {
    first = value;
  } else if constexpr (Kind == Modulation::qam16) {
    first = hn::CopySign(hn::Add(size, hn::Max(three_over_one, zero)), value);
    second = hn::Neg(three_over_one);
  } else {
    const V five_over_three = hn::Sub(three_over_one, step);
    const V seven_over_five = hn::Sub(five_over_three, step);
    const V one_over_three = hn::Neg(three_over_one);
    const V best_middle = hn::Max(five_over_three, zero);
    const V past_five = hn::Max(seven_over_five, zero);
    const V past_one = hn::Add(hn::Max(three_over_one, zero), hn::Add(best_middle, past_five));
    first = hn::CopySign(hn::Add(size, past_one), value);
    second = hn::Sub(hn::Max(one_over_three, zero), hn::Add(five_over_three, past_five));
    third =
        hn::Sub(best_middle, hn::Max(one_over_three, hn::Add(five_over_three, seven_over_five)));
  }
}

/// Each lane becomes two soft bits in memory order: in-phase, then quadrature.
template <class D, class V>
HWY_INLINE auto soft_pairs(D d, V in_phase, V quadrature) {
  const hn::RebindToUnsigned<D> du;
  const V high = hn::Set(d, 32767.0F);
  const V low = hn::Neg(high);
  // Adding this rounds to an integer, and leaves it in the low bits.
  const V rounder = hn::Set(d, 0x1.8p23F);
  const auto i = hn::BitCast(du, hn::Add(hn::Min(hn::Max(in_phase, low), high), rounder));
  const auto q = hn::BitCast(du, hn::Add(hn::Min(hn::Max(quadrature, low), high), rounder));
  return hn::Or(hn::And(i, hn::Set(du, 0xffff)), hn::ShiftLeft<16>(q));
}

/// Demaps whole vectors from symbol `n` on, and returns the first symbol left.
template <Modulation Kind, class D>
HWY_INLINE int demap_vectors(D d, int n, ConstSignal matched, const float* gain, SoftBit* out) {
  using V = hn::Vec<D>;
  const hn::RebindToUnsigned<D> du;
  const int lanes = static_cast<int>(hn::Lanes(d));
  const V value_scale = hn::Set(d, 4 * kSoftUnitsPerNat * level_unit(Kind));
  const V gain_scale = hn::Mul(value_scale, hn::Set(d, level_unit(Kind)));
  for (; n + lanes <= matched.size; n += lanes) {
    const V g = hn::Mul(hn::LoadU(d, gain + n), gain_scale);
    V i1, i2, i3, q1, q2, q3;
    demap_axis<Kind>(d, hn::Mul(hn::LoadU(d, matched.re + n), value_scale), g, i1, i2, i3);
    demap_axis<Kind>(d, hn::Mul(hn::LoadU(d, matched.im + n), value_scale), g, q1, q2, q3);
    auto* pairs = reinterpret_cast<std::uint32_t*>(out + n * bits_per_symbol(Kind));
    if constexpr (Kind == Modulation::qpsk) {
      hn::StoreU(soft_pairs(d, i1, q1), du, pairs);
    } else if constexpr (Kind == Modulation::qam16) {
      hn::StoreInterleaved2(soft_pairs(d, i1, q1), soft_pairs(d, i2, q2), du, pairs);
    } else {
      hn::StoreInterleaved3(soft_pairs(d, i1, q1), soft_pairs(d, i2, q2), soft_pairs(d, i3, q3), du,
                            pairs);
    }
  }
  return n;
}

/// All points have the same power, so a point's log-likelihood is twice its inner product with the
/// matched value, whatever the gain.
template <class D>
HWY_INLINE int demap_psk8(D d, int n, ConstSignal matched, SoftBit* out) {
  using V = hn::Vec<D>;
  const hn::Rebind<SoftBit, D> soft;
  const int lanes = static_cast<int>(hn::Lanes(d));
  const V large = hn::Set(d, 2 * kSoftUnitsPerNat * kPsk8Large);
  const V small = hn::Set(d, 2 * kSoftUnitsPerNat * kPsk8Small);
  const V high = hn::Set(d, 32767.0F);
  for (; n + lanes <= matched.size; n += lanes) {
    const V i = hn::LoadU(d, matched.re + n);
    const V q = hn::LoadU(d, matched.im + n);
    const V large_i = hn::Mul(large, hn::Abs(i));
    const V small_i = hn::Mul(small, hn::Abs(i));
    const V large_q = hn::Mul(large, hn::Abs(q));
    const V small_q = hn::Mul(small, hn::Abs(q));
    const V near_i = hn::Add(large_i, small_q);
    const V near_q = hn::Add(small_i, large_q);
    const V best = hn::Max(near_i, near_q);
    const V other_i = hn::Max(hn::Sub(small_q, large_i), hn::Sub(large_q, small_i));
    const V other_q = hn::Max(hn::Sub(large_i, small_q), hn::Sub(small_i, large_q));
    const V first = hn::CopySign(hn::Min(hn::Sub(best, other_i), high), i);
    const V second = hn::CopySign(hn::Min(hn::Sub(best, other_q), high), q);
    const V third = hn::Min(hn::Max(hn::Sub(near_i, near_q), hn::Neg(high)), high);
    hn::StoreInterleaved3(hn::DemoteTo(soft, hn::NearestInt(first)),
                          hn::DemoteTo(soft, hn::NearestInt(second)),
                          hn::DemoteTo(soft, hn::NearestInt(third)), soft, out + 3 * n);
  }
  return n;
}

template <Modulation Kind>
void demap(ConstSignal matched, const float* gain, SoftBit* out) {
  const int done = demap_vectors<Kind>(hn::ScalableTag<float>(), 0, matched, gain, out);
  demap_vectors<Kind>(hn::CappedTag<float, 1>(), done, matched, gain, out);
}

}  // namespace

void modulate_kernel(Modulation modulation, const Bit* bits, Signal symbols) {
  switch (modulation) {
    case Modulation::qpsk:
      return map_axes<Modulation::qpsk>(bits, symbols);
    case Modulation::qam16:
      return map_axes<Modulation::qam16>(bits, symbols);
    case Modulation::qam64:
      return map_axes<Modulation::qam64>(bits, symbols);
    case Modulation::psk8:
      return map_psk8(bits, symbols);
  }
}

void demodulate_kernel(Modulation modulation, ConstSignal matched, const float* gain,
                       SoftBit* out) {
  switch (modulation) {
    case Modulation::qpsk:
      return demap<Modulation::qpsk>(matched, gain, out);
    case Modulation::qam16:
      return demap<Modulation::qam16>(matched, gain, out);
    case Modulation::qam64:
      return demap<Modulation::qam64>(matched, gain, out);
    case Modulation::psk8:
      demap_psk8(hn::CappedTag<float, 1>(), demap_psk8(hn::ScalableTag<float>(), 0, matched, out),
                 matched, out);
  }
}

}  // namespace utralab::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace utralab {

HWY_EXPORT(modulate_kernel);
HWY_EXPORT(demodulate_kernel);

void modulate(Modulation modulation, std::span<const Bit> bits, Signal symbols) {
  HWY_DYNAMIC_DISPATCH(modulate_kernel)(modulation, bits.data(), symbols);
}

void demodulate(Modulation modulation, ConstSignal matched, std::span<const float> gain,
                std::span<SoftBit> out) {
  HWY_DYNAMIC_DISPATCH(demodulate_kernel)(modulation, matched, gain.data(), out.data());
}

}  // namespace utralab
#endif
