#include "common/dsp/integer_kernels.h"

#include <bit>
#include <cmath>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/dsp/integer_kernels_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "common/dsp/complex_vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace utralab::HWY_NAMESPACE {
namespace {

using WordTag = hn::Rebind<std::int32_t, Tag>;
using Words = hn::Vec<WordTag>;
constexpr WordTag kWords;
constexpr hn::Rebind<std::int16_t, Tag> kNarrowed;

/// Calls body(i) for vectors that cover 0 to size - 1. The last may overlap the one before.
template <class Body>
HWY_INLINE void cover(int size, Body body) {
  for (int i = 0; i + kLanes < size; i += kLanes) body(i);
  body(size - kLanes);
}

/// As integers, magnitudes sort as they do as floats, with infinity and then NaN on top.
HWY_INLINE Words larger_magnitude(Words peak, const float* values) {
  return hn::Max(peak, hn::BitCast(kWords, hn::Abs(hn::LoadU(kTag, values))));
}

HWY_INLINE float step_for(Words peak, float full_scale) {
  constexpr float kLeastPeak = 1e-30F;
  const auto most = std::bit_cast<float>(hn::GetLane(hn::MaxOfLanes(kWords, peak)));
  return (most < kLeastPeak ? kLeastPeak : most) / full_scale;
}

#if HWY_TARGET <= HWY_SSE4 && HWY_ARCH_X86
/// Highway's NearestInt also guards against overflow, which cannot happen here.
HWY_INLINE Words nearest(Vector value) {
#if HWY_TARGET <= HWY_AVX3
  return {_mm512_maskz_cvtps_epi32(0xFFFF, value.raw)};
#elif HWY_TARGET == HWY_AVX2
  return {_mm256_cvtps_epi32(value.raw)};
#else
  return {_mm_cvtps_epi32(value.raw)};
#endif
}
#else
HWY_INLINE Words nearest(Vector value) { return hn::NearestInt(value); }
#endif

float round_to_16_bits(std::span<const float> values, std::int16_t* out) {
  constexpr float kFullScale = 32767;
  const int size = static_cast<int>(values.size());
  Words peaks[2] = {hn::Zero(kWords), hn::Zero(kWords)};
  int done = 0;
  for (; done + 2 * kLanes <= size; done += 2 * kLanes) {
    for (int n = 0; n < 2; ++n) peaks[n] = larger_magnitude(peaks[n], &values[done + n * kLanes]);
  }
  for (int n = 0; n < 2; ++n) {
    peaks[n] = larger_magnitude(peaks[n], &values[std::min(done + n * kLanes, size - kLanes)]);
  }
  const float step = step_for(hn::Max(peaks[0], peaks[1]), kFullScale);
  const Vector scale = hn::Set(kTag, 1 / step);
  cover(size, [&](int i) HWY_ATTR {
    const Words rounded = nearest(hn::LoadU(kTag, &values[i]) * scale);
    hn::StoreU(hn::DemoteTo(kNarrowed, rounded), kNarrowed, out + i);
  });
  return step;
}

// Each 32-bit lane holds two neighbouring 16-bit values.
#if HWY_TARGET == HWY_SCALAR
using Pairs = std::array<std::int16_t, 2>;
constexpr hn::Sisd<std::int16_t> kShorts;

HWY_INLINE Pairs load_pairs(const std::int16_t* from) { return {from[0], from[1]}; }
HWY_INLINE Pairs broadcast_pair(const std::int16_t* from) { return load_pairs(from); }
HWY_INLINE Words add_products(Pairs a, Pairs b, Words sum) {
  return sum + hn::Set(kWords, a[0] * b[0] + a[1] * b[1]);
}
HWY_INLINE void store_pairs(Words first, Words second, std::int16_t* to) {
  to[0] = static_cast<std::int16_t>(first.raw);
  to[1] = static_cast<std::int16_t>(second.raw);
}
#else
constexpr hn::Repartition<std::int16_t, Tag> kShorts;
using Pairs = hn::Vec<decltype(kShorts)>;

HWY_INLINE Pairs load_pairs(const std::int16_t* from) {
  return hn::BitCast(kShorts, load_once(reinterpret_cast<const float*>(from)));
}
HWY_INLINE Pairs broadcast_pair(const std::int16_t* from) {
  std::int32_t pair = 0;
  std::memcpy(&pair, from, sizeof pair);
  return hn::BitCast(kShorts, hn::Set(kWords, pair));
}
HWY_INLINE Words add_products(Pairs a, Pairs b, Words sum) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2
  // From the intrinsics, GCC 12 copies each sum on each pass of a loop, and runs out of registers.
  Words products;
  asm("vpmaddwd %2, %3, %1\n\tvpaddd %1, %0, %0"
      : "+v"(sum.raw), "=&v"(products.raw)
      : "v"(a.raw), "v"(b.raw));
  return sum;
#else
  Words second = hn::Zero(kWords);
  const Words first = hn::ReorderWidenMulAccumulate(kWords, a, b, hn::Zero(kWords), second);
  return sum + hn::RearrangeToOddPlusEven(first, second);
#endif
}
HWY_INLINE void store_pairs(Words first, Words second, std::int16_t* to) {
  const Pairs both =
      hn::OddEven(hn::BitCast(kShorts, hn::ShiftLeft<16>(second)), hn::BitCast(kShorts, first));
  hn::StoreU(both, kShorts, to);
}
#endif

template <int Ways, int Unroll>
HWY_INLINE void filter_vectors(const std::int16_t* in, std::span<const std::int16_t> taps,
                               Vector scale, Vector (&out)[Unroll][Ways]) {
  Words sums[Unroll][Ways];
  for (auto& ways : sums) {
    for (Words& sum : ways) sum = hn::Zero(kWords);
  }
  for (std::size_t tap = 0; tap < taps.size(); tap += 2 * Ways, in += 2) {
    Pairs values[Unroll];
    for (int u = 0; u < Unroll; ++u) values[u] = load_pairs(in + 2 * u * kLanes);
    for (int q = 0; q < Ways; ++q) {
      const Pairs weights = broadcast_pair(&taps[tap + 2 * q]);
      for (int u = 0; u < Unroll; ++u) sums[u][q] = add_products(values[u], weights, sums[u][q]);
    }
  }
  for (int u = 0; u < Unroll; ++u) {
    for (int q = 0; q < Ways; ++q) out[u][q] = hn::ConvertTo(kTag, sums[u][q]) * scale;
  }
}

void filter_two_ways(const std::int16_t* in, std::span<const std::int16_t> taps, float step,
                     float* first, float* second, int size) {
  constexpr int kUnroll = 4;
  for (int i = 0; i < size; i += kUnroll * kLanes) {
    Vector sums[kUnroll][2];
    filter_vectors(in + 2 * i, taps, hn::Set(kTag, step / kUnitTap), sums);
    for (int u = 0; u < kUnroll; ++u) {
      store({sums[u][0], sums[u][1]}, {first, second, size}, i + u * kLanes);
    }
  }
}

void filter_four_ways(const std::int16_t* in, std::span<const std::int16_t> taps, float step,
                      std::span<float> out) {
  constexpr int kUnroll = 2;
  for (std::size_t i = 0; 4 * i < out.size(); i += kUnroll * kLanes) {
    Vector sums[kUnroll][4];
    filter_vectors(in + 2 * i, taps, hn::Set(kTag, step / kUnitTap), sums);
    for (int u = 0; u < kUnroll; ++u) {
      hn::StoreInterleaved4(sums[u][0], sums[u][1], sums[u][2], sums[u][3], kTag,
                            &out[4 * (i + u * kLanes)]);
    }
  }
}

float turn_samples(ConstSignal on_chip, ConstSignal between_chips, TurnedSamples& turned) {
  constexpr float kFullScale = 32768.0F / TurnedSamples::kMostTerms - 1;
  Words peaks[2] = {hn::Zero(kWords), hn::Zero(kWords)};
  cover(on_chip.size, [&](int i) HWY_ATTR {
    peaks[0] = larger_magnitude(larger_magnitude(peaks[0], on_chip.re + i), on_chip.im + i);
    peaks[1] =
        larger_magnitude(larger_magnitude(peaks[1], between_chips.re + i), between_chips.im + i);
  });
  const float step = step_for(hn::Max(peaks[0], peaks[1]), kFullScale);
  const Vector scale = hn::Set(kTag, 1 / step);
  cover(on_chip.size, [&](int i) HWY_ATTR {
    const ComplexVector first = scaled(load(on_chip, i), scale);
    const ComplexVector second = scaled(load(between_chips, i), scale);
    const Words parts[2][2] = {{nearest(first.re), nearest(second.re)},
                               {nearest(first.im), nearest(second.im)}};
    for (int plane = 0; plane < 5; ++plane) {
      const auto& part = parts[plane % 2];
      std::int16_t* to = &turned.planes[plane * TurnedSamples::kPlaneSize + 2 * i];
      if (plane / 2 == 1) {
        store_pairs(hn::Neg(part[0]), hn::Neg(part[1]), to);
      } else {
        store_pairs(part[0], part[1], to);
      }
    }
  });
  return step;
}

void place_chips(ConstSignal code, std::uint16_t* places) {
  const Words plane = hn::Set(kWords, TurnedSamples::kPlaneSize);
  const Words first_places = hn::ShiftLeft<1>(hn::Iota(kWords, 0));
  for (int i = 0; i < code.size; i += kLanes) {
    const ComplexVector chip = load(code, i);
    const Words left = hn::BroadcastSignBit(hn::BitCast(kWords, chip.re));
    const Words below = hn::BroadcastSignBit(hn::BitCast(kWords, chip.im));
    const Words quadrant = hn::And(hn::Xor(left, below), plane) + hn::And(below, plane + plane);
    const Words place = quadrant + first_places + hn::Set(kWords, 2 * i);
    hn::StoreU(hn::DemoteTo(kNarrowed, place), kNarrowed,
               reinterpret_cast<std::int16_t*>(places + i));
  }
}

void sum_turned(const TurnedSamples& turned, int first_sample, const std::uint16_t* places,
                std::span<const std::uint8_t, 2 * TurnedSamples::kMostTerms> chips, Complex factor,
                Signal sum, Signal difference) {
  constexpr int kLags = 32;
  constexpr int kShortLanes = static_cast<int>(hn::MaxLanes(kShorts));
  constexpr int kVectors = kLags / kShortLanes;
  alignas(kCacheLineBytes) std::int16_t halves[2][2][kLags];
  for (int half = 0; half < 2; ++half) {
    hn::Vec<decltype(kShorts)> sums[2][kVectors];
    for (auto& part : sums) {
      for (auto& vector : part) vector = hn::Zero(kShorts);
    }
#pragma GCC unroll 4
    for (int n = 0; n < TurnedSamples::kMostTerms; ++n) {
      const std::int16_t* samples =
          turned.planes + first_sample + places[chips[half * TurnedSamples::kMostTerms + n]];
      for (int part = 0; part < 2; ++part) {
        for (int v = 0; v < kVectors; ++v) {
          sums[part][v] +=
              hn::LoadU(kShorts, samples + part * TurnedSamples::kPlaneSize + v * kShortLanes);
        }
      }
    }
    for (int part = 0; part < 2; ++part) {
      for (int v = 0; v < kVectors; ++v)
        hn::Store(sums[part][v], kShorts, &halves[half][part][v * kShortLanes]);
    }
  }
  for (int lag = 0; lag < kLags; lag += kLanes) {
    const auto widened = [&](const std::int16_t* part) HWY_ATTR {
      return hn::ConvertTo(kTag, hn::PromoteTo(kWords, hn::Load(kNarrowed, part + lag)));
    };
    const ComplexVector first(widened(halves[0][0]), widened(halves[0][1]));
    const ComplexVector second(widened(halves[1][0]), widened(halves[1][1]));
    store(product(first + second, broadcast(factor)), sum, lag);
    store(product(first - second, broadcast(factor)), difference, lag);
  }
}

}  // namespace
}  // namespace utralab::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace utralab {

HWY_EXPORT(round_to_16_bits);
HWY_EXPORT(filter_two_ways);
HWY_EXPORT(filter_four_ways);
HWY_EXPORT(turn_samples);
HWY_EXPORT(place_chips);
HWY_EXPORT(sum_turned);

std::int16_t integer_tap(double tap) {
  return static_cast<std::int16_t>(std::lround(tap * kUnitTap));
}

float round_to_16_bits(std::span<const float> values, std::int16_t* out) {
  return HWY_DYNAMIC_DISPATCH(round_to_16_bits)(values, out);
}
void filter_two_ways(const std::int16_t* in, std::span<const std::int16_t> taps, float step,
                     float* first, float* second, int size) {
  HWY_DYNAMIC_DISPATCH(filter_two_ways)(in, taps, step, first, second, size);
}
void filter_four_ways(const std::int16_t* in, std::span<const std::int16_t> taps, float step,
                      std::span<float> out) {
  HWY_DYNAMIC_DISPATCH(filter_four_ways)(in, taps, step, out);
}
float turn_samples(ConstSignal on_chip, ConstSignal between_chips, TurnedSamples& turned) {
  return HWY_DYNAMIC_DISPATCH(turn_samples)(on_chip, between_chips, turned);
}
void place_chips(ConstSignal code, std::uint16_t* places) {
  HWY_DYNAMIC_DISPATCH(place_chips)(code, places);
}
void sum_turned(const TurnedSamples& turned, int first_sample, const std::uint16_t* places,
                std::span<const std::uint8_t, 2 * TurnedSamples::kMostTerms> chips, Complex factor,
                Signal sum, Signal difference) {
  HWY_DYNAMIC_DISPATCH(sum_turned)(turned, first_sample, places, chips, factor, sum, difference);
}

}  // namespace utralab
#endif
