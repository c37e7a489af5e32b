#include "tools/channel/channel_kernels.h"

#include <type_traits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "tools/channel/channel_kernels_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "tools/channel/each_vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace utralab::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

template <class D, class V>
HWY_INLINE V without_repeats(D d, V value, int repeated) {
  return repeated == 0 ? value : hn::IfThenZeroElse(hn::FirstN(d, repeated), value);
}

template <OutputMode Mode, class D, class V>
HWY_INLINE void write_output(D d, V value, float* out, int repeated) {
  if constexpr (Mode == OutputMode::add) {
    value = hn::Add(hn::LoadU(d, out), without_repeats(d, value, repeated));
  }
  hn::StoreU(value, d, out);
}

template <class D>
HWY_INLINE hn::Vec<D> positions_from(D d, int first) {
  return hn::Add(hn::Iota(d, 0), hn::Set(d, static_cast<float>(first)));
}

using Floats = hn::ScalableTag<float>;

/// Calls body(d, first, repeated, positions) as for_each_vector() would. To count the positions
/// on is exact, and cheaper than to convert them for each vector.
template <class Body>
HWY_INLINE HWY_FLATTEN void for_each_position(int count, int first_position, Body body) {
  auto next = positions_from(Floats(), first_position);
  for_each_vector<float>(count, [&](auto d, int i, int repeated) HWY_ATTR {
    if constexpr (std::is_same_v<decltype(d), Floats>) {
      body(d, i, repeated, hn::Sub(next, hn::Set(d, static_cast<float>(repeated))));
      next = hn::Add(next, hn::Set(d, static_cast<float>(hn::Lanes(d))));
    } else {
      body(d, i, repeated, positions_from(d, first_position + i));
    }
  });
}

using Quartic = std::array<double, 5>;

template <class D, class V>
HWY_INLINE V evaluate(D d, const Quartic& terms, V x) {
  const auto term = [&](int power)
                        HWY_ATTR { return hn::Set(d, static_cast<hn::TFromD<D>>(terms[power])); };
  const V upper = hn::MulAdd(hn::MulAdd(term(4), x, term(3)), x, term(2));
  return hn::MulAdd(hn::MulAdd(upper, x, term(1)), x, term(0));
}

// Near-minimax fits for -1/2 to 1/2 turn, within 5e-5. They cost a quarter of Highway's Cos and
// Sin, which keep every bit.
template <class D, class V>
HWY_INLINE V cos_of_turns(D d, V turns) {
  constexpr Quartic kFit{0.999959021, -19.7309424, 64.6714418, -82.3908063, 45.6210511};
  return evaluate(d, kFit, hn::Mul(turns, turns));
}
template <class D, class V>
HWY_INLINE V sin_of_turns(D d, V turns) {
  constexpr Quartic kFit{6.28305409, -41.3311229, 81.3654986, -74.4709775, 32.7689024};
  return hn::Mul(turns, evaluate(d, kFit, hn::Mul(turns, turns)));
}
template <class V>
HWY_INLINE V within_half_turn(V turns) {
  return hn::Sub(turns, hn::Round(turns));
}

/// -ln(x) for x in (0, 1], with a relative error below 1e-4.
template <class D, class V>
HWY_INLINE V negative_log(D d, V x) {
  const hn::RebindToSigned<D> di;
  constexpr std::int32_t kBitsOfRootHalf = 0x3f3504f3;
  constexpr Quartic kFit{0.999967099, -0.499441109, 0.336324756, -0.271105925, 0.177214771};
  // x = 2^exponent * (1 + excess), with 1 + excess from √½ to √2; the fit is ln(1 + e) / e.
  const auto bits = hn::BitCast(di, x);
  const auto exponent = hn::ShiftRight<23>(hn::Sub(bits, hn::Set(di, kBitsOfRootHalf)));
  const V excess =
      hn::Sub(hn::BitCast(d, hn::Sub(bits, hn::ShiftLeft<23>(exponent))), hn::Set(d, 1));
  const V octaves = hn::Mul(hn::ConvertTo(d, exponent), hn::Set(d, -0.693147181F));
  return hn::NegMulAdd(excess, evaluate(d, kFit, excess), octaves);
}

template <class D>
HWY_INLINE hn::Vec<D> load_to_register(D d, const float* from) {
  auto value = hn::LoadU(d, from);
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2
  asm("" : "+v"(value.raw));  // Or GCC loads it again for each use.
#endif
  return value;
}

/// `Unroll` vectors from sample `i`. One antenna's gain is in registers at a time.
template <int Unroll, OutputMode Mode, class D>
HWY_INLINE void mix_vectors(D d, ConstSignals in, const GainRamp* ramps, int first_position, int i,
                            int repeated, Signal out) {
  constexpr int kLanes = hn::MaxLanes(D());
  hn::Vec<D> re[Unroll];
  hn::Vec<D> im[Unroll];
  for (int u = 0; u < Unroll; ++u) re[u] = im[u] = hn::Zero(d);
  const float* plane = in.data + i;
  for (int n = 0; n < in.channels; ++n, plane += 2 * in.plane_stride) {
    const auto step_re = hn::Set(d, ramps[n].step.real());
    const auto step_im = hn::Set(d, ramps[n].step.imag());
    auto position = positions_from(d, first_position + i);
    for (int u = 0; u < Unroll; ++u, position = hn::Add(position, hn::Set(d, kLanes))) {
      const auto gain_re = hn::MulAdd(position, step_re, hn::Set(d, ramps[n].start.real()));
      const auto gain_im = hn::MulAdd(position, step_im, hn::Set(d, ramps[n].start.imag()));
      const auto x_re = load_to_register(d, plane + u * kLanes);
      re[u] = hn::MulAdd(gain_re, x_re, re[u]);
      im[u] = hn::MulAdd(gain_im, x_re, im[u]);
      const auto x_im = load_to_register(d, plane + in.plane_stride + u * kLanes);
      re[u] = hn::NegMulAdd(gain_im, x_im, re[u]);
      im[u] = hn::MulAdd(gain_re, x_im, im[u]);
    }
  }
  for (int u = 0; u < Unroll; ++u) {
    write_output<Mode>(d, re[u], out.re + i + u * kLanes, repeated);
    write_output<Mode>(d, im[u], out.im + i + u * kLanes, repeated);
  }
}

template <OutputMode Mode>
void mix_any(ConstSignals in, const GainRamp* gains, int first_position, Signal out) {
  constexpr int kUnroll = 4;
  constexpr int kLanes = hn::MaxLanes(Floats());
  constexpr int kStride = kUnroll * kLanes;
  int i = 0;
  // The rest is never shorter than a vector, if that can be helped.
  for (; i + kStride == out.size || i + kStride + kLanes <= out.size; i += kStride)
    mix_vectors<kUnroll, Mode>(Floats(), in, gains, first_position, i, 0, out);
  for_each_vector<float>(out.size - i, [&](auto d, int first, int repeated) HWY_ATTR {
    mix_vectors<1, Mode>(d, in, gains, first_position, i + first, repeated, out);
  });
}

constexpr int kHalfTaps = kDelayTaps / 2;

/// What the early or the late half of the taps gives for the outputs from `i`.
template <class D>
HWY_INLINE hn::Vec<D> half_sums(D d, std::span<const float* const> in, const DelayTaps* taps,
                                int first_tap, int i) {
  auto sum = hn::Zero(d);
  for (std::size_t n = 0; n < in.size(); ++n) {
    for (int k = first_tap; k < first_tap + kHalfTaps; ++k)
      sum = hn::MulAdd(hn::Set(d, taps[n][k]), hn::LoadU(d, in[n] + i + k), sum);
  }
  return sum;
}

// Loads that straddle cache lines are what limits a plain filter. So both halves of the taps work
// on the same loads, and the early half's sums move up by kHalfTaps lanes to meet their outputs.
template <OutputMode Mode>
void filter_plane(std::span<const float* const> in, const DelayTaps* taps, float* out, int count) {
  constexpr Floats kFull;
  constexpr int kLanes = hn::MaxLanes(kFull);
  constexpr int kUnroll = 4;
  constexpr int kStride = kUnroll * kLanes;
  int i = 0;
  if (kLanes >= kHalfTaps && count >= kStride) {
    const hn::RebindToSigned<Floats> indices;
    const auto move_up = hn::IndicesFromVec(
        kFull, hn::And(hn::Iota(indices, -kHalfTaps), hn::Set(indices, kLanes - 1)));
    auto carried = half_sums(kFull, in, taps, 0, 0);
    for (; i + kStride == count || i + kStride + kLanes <= count; i += kStride) {
      hn::Vec<Floats> early[kUnroll];
      hn::Vec<Floats> late[kUnroll];
      for (int u = 0; u < kUnroll; ++u) early[u] = late[u] = hn::Zero(kFull);
      for (std::size_t n = 0; n < in.size(); ++n) {
        for (int k = 0; k < kHalfTaps; ++k) {
          const auto early_tap = hn::Set(kFull, taps[n][k]);
          const auto late_tap = hn::Set(kFull, taps[n][kHalfTaps + k]);
          for (int u = 0; u < kUnroll; ++u) {
            const auto samples = load_to_register(kFull, in[n] + i + u * kLanes + kHalfTaps + k);
            early[u] = hn::MulAdd(early_tap, samples, early[u]);
            late[u] = hn::MulAdd(late_tap, samples, late[u]);
          }
        }
      }
      for (int u = 0; u < kUnroll; ++u) {
        const auto moved = hn::TableLookupLanes(early[u], move_up);
        const auto sums = hn::IfThenElse(hn::FirstN(kFull, kHalfTaps), carried, moved);
        write_output<Mode>(kFull, hn::Add(sums, late[u]), out + i + u * kLanes, 0);
        carried = moved;
      }
    }
  }
  for_each_vector<float>(count - i, [&](auto d, int first, int repeated) HWY_ATTR {
    const auto sums =
        hn::Add(half_sums(d, in, taps, 0, i + first), half_sums(d, in, taps, kHalfTaps, i + first));
    write_output<Mode>(d, sums, out + i + first, repeated);
  });
}

}  // namespace

void mix_kernel(ConstSignals in, const GainRamp* gains, int first_position, Signal out,
                OutputMode mode) {
  if (mode == OutputMode::add) {
    mix_any<OutputMode::add>(in, gains, first_position, out);
  } else {
    mix_any<OutputMode::replace>(in, gains, first_position, out);
  }
}

void filter_kernel(std::span<const ConstSignal> in, const DelayTaps* taps, Signal out,
                   OutputMode mode) {
  const auto filter =
      mode == OutputMode::add ? filter_plane<OutputMode::add> : filter_plane<OutputMode::replace>;
  std::array<const float*, 4> re{};
  std::array<const float*, 4> im{};
  for (std::size_t n = 0; n < in.size(); ++n) {
    re[n] = in[n].re;
    im[n] = in[n].im;
  }
  filter(std::span(re).first(in.size()), taps, out.re, out.size);
  filter(std::span(im).first(in.size()), taps, out.im, out.size);
}

void rotation_kernel(ConstSignals in, PhaseRamp phase, int first_position, Signals out) {
  for_each_position(
      out.size, first_position, [&](auto d, int i, int repeated, auto position) HWY_ATTR {
        const auto turns = within_half_turn(
            hn::MulAdd(position, hn::Set(d, phase.step_turns), hn::Set(d, phase.start_turns)));
        const auto cos = without_repeats(d, cos_of_turns(d, turns), repeated);
        const auto sin = without_repeats(d, sin_of_turns(d, turns), repeated);
        for (int antenna = 0; antenna < out.channels; ++antenna) {
          const auto x_re = hn::LoadU(d, in[antenna].re + i);
          const auto x_im = hn::LoadU(d, in[antenna].im + i);
          float* re = out[antenna].re + i;
          float* im = out[antenna].im + i;
          hn::StoreU(hn::NegMulAdd(sin, x_im, hn::MulAdd(cos, x_re, hn::LoadU(d, re))), d, re);
          hn::StoreU(hn::MulAdd(sin, x_re, hn::MulAdd(cos, x_im, hn::LoadU(d, im))), d, im);
        }
      });
}

std::complex<double> phasor_kernel(const double* frequencies, const double* phases_turns, int count,
                                   double time) {
  const hn::ScalableTag<double> d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  auto re = hn::Zero(d);
  auto im = hn::Zero(d);
  int i = 0;
  const auto add = [&](int first, int repeated) HWY_ATTR {
    const auto turns = within_half_turn(hn::MulAdd(
        hn::LoadU(d, frequencies + first), hn::Set(d, time), hn::LoadU(d, phases_turns + first)));
    re = hn::Add(re, without_repeats(d, cos_of_turns(d, turns), repeated));
    im = hn::Add(im, without_repeats(d, sin_of_turns(d, turns), repeated));
  };
  for (; i + lanes <= count; i += lanes) add(i, 0);
  if (i < count) add(count - lanes, i + lanes - count);
  return {hn::GetLane(hn::SumOfLanes(d, re)), hn::GetLane(hn::SumOfLanes(d, im))};
}

// The Box-Muller transform of a keyed hash of the counter.
void gaussian_kernel(NoiseKey key, std::uint32_t first_counter, float rms, Signal out) {
  for_each_vector<float>(out.size, [&](auto d, int i, int /*repeated*/) HWY_ATTR {
    const hn::RebindToUnsigned<decltype(d)> du;
    const hn::RebindToSigned<decltype(d)> di;
    // Wellons's "lowbias32" mixer, with a key added before each round.
    auto word = hn::Add(hn::Iota(du, 0), hn::Set(du, first_counter + i + key[0]));
    word = hn::Mul(hn::Xor(word, hn::ShiftRight<16>(word)), hn::Set(du, 0x7feb352dU));
    word = hn::Add(word, hn::Set(du, key[1]));
    word = hn::Mul(hn::Xor(word, hn::ShiftRight<15>(word)), hn::Set(du, 0x846ca68bU));
    word = hn::Xor(word, hn::ShiftRight<16>(word));
    const auto angle_word = hn::Mul(hn::Xor(word, hn::Set(du, key[2])), hn::Set(du, 0x9e3779b1U));

    const auto uniform = hn::MulAdd(hn::ConvertTo(d, hn::BitCast(di, hn::ShiftRight<1>(word))),
                                    hn::Set(d, 0x1p-31F), hn::Set(d, 0x1p-32F));
    const auto radius = hn::Mul(hn::Sqrt(negative_log(d, uniform)), hn::Set(d, rms));
    const auto turns = hn::Mul(hn::ConvertTo(d, hn::BitCast(di, angle_word)), hn::Set(d, 0x1p-32F));
    hn::StoreU(hn::Mul(radius, cos_of_turns(d, turns)), d, out.re + i);
    hn::StoreU(hn::Mul(radius, sin_of_turns(d, turns)), d, out.im + i);
  });
}

}  // namespace utralab::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace utralab {

HWY_EXPORT(mix_kernel);
HWY_EXPORT(filter_kernel);
HWY_EXPORT(rotation_kernel);
HWY_EXPORT(phasor_kernel);
HWY_EXPORT(gaussian_kernel);

void mix_antennas(ConstSignals in, std::span<const GainRamp> gains, int first_position, Signal out,
                  OutputMode mode) {
  HWY_DYNAMIC_DISPATCH(mix_kernel)(in, gains.data(), first_position, out, mode);
}

void apply_delay_taps(std::span<const ConstSignal> in, std::span<const DelayTaps> taps, Signal out,
                      OutputMode mode) {
  HWY_DYNAMIC_DISPATCH(filter_kernel)(in, taps.data(), out, mode);
}

void add_rotated(ConstSignals in, PhaseRamp phase, int first_position, Signals out) {
  HWY_DYNAMIC_DISPATCH(rotation_kernel)(in, phase, first_position, out);
}

std::complex<double> sum_of_phasors(std::span<const double> frequencies,
                                    std::span<const double> phases_turns, double time) {
  return HWY_DYNAMIC_DISPATCH(phasor_kernel)(frequencies.data(), phases_turns.data(),
                                             static_cast<int>(frequencies.size()), time);
}

void fill_gaussian(const NoiseKey& key, std::uint32_t first_counter, float rms, Signal out) {
  HWY_DYNAMIC_DISPATCH(gaussian_kernel)(key, first_counter, rms, out);
}

}  // namespace utralab
#endif
