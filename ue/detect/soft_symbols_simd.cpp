#include "common/dsp/kernels.h"
#include "ue/detect/soft_symbols.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ue/detect/soft_symbols_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// It must follow highway.h.
#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace utralab::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
namespace {

using D = hn::CappedTag<float, kVectorFloats>;
using V = hn::Vec<D>;
constexpr D d;

/// Turns log-likelihoods into weights, and returns the inverse of their sum.
HWY_INLINE V weigh(V* logs, int count) {
  // Further down, a weight would be of no account, and slow once it is denormal.
  const V negligible = hn::Set(d, -25.0F);
  V most = logs[0];
  for (int i = 1; i < count; ++i) most = hn::Max(most, logs[i]);
  V sum = hn::Zero(d);
  for (int i = 0; i < count; ++i) {
    logs[i] = hn::Exp(d, hn::Max(hn::Sub(logs[i], most), negligible));
    sum = hn::Add(sum, logs[i]);
  }
  return hn::Div(hn::Set(d, 1), sum);
}

/// Returns the axis's mean, and adds its mean square to `power`.
HWY_INLINE V soft_axis(const Constellation& constellation, V matched, V gain, V& power) {
  V weights[Constellation::kMostLevels];
  weights[0] = hn::Zero(d);
  for (int i = 0; i < constellation.levels; ++i) {
    const V level = hn::Set(d, constellation.level(i));
    weights[i] = hn::Mul(level, hn::NegMulAdd(gain, level, hn::Add(matched, matched)));
  }
  const V scale = weigh(weights, constellation.levels);
  V sum = hn::Zero(d);
  V squares = hn::Zero(d);
  for (int i = 0; i < constellation.levels; ++i) {
    const V level = hn::Set(d, constellation.level(i));
    const V term = hn::Mul(weights[i], level);
    sum = hn::Add(sum, term);
    squares = hn::MulAdd(term, level, squares);
  }
  power = hn::MulAdd(squares, scale, power);
  return hn::Mul(sum, scale);
}

/// From the matched symbol to its mean, in place.
HWY_INLINE void soft_phase(const Constellation& constellation, V& re, V& im) {
  constexpr int kPhases = 8;
  V weights[kPhases];
  for (int i = 0; i < kPhases; ++i) {
    const Complex twice = 2.0F * constellation.points[i];
    weights[i] = hn::MulAdd(re, hn::Set(d, twice.real()), hn::Mul(im, hn::Set(d, twice.imag())));
  }
  const V scale = weigh(weights, kPhases);
  re = im = hn::Zero(d);
  for (int i = 0; i < kPhases; ++i) {
    const V share = hn::Mul(weights[i], scale);
    re = hn::MulAdd(share, hn::Set(d, constellation.points[i].real()), re);
    im = hn::MulAdd(share, hn::Set(d, constellation.points[i].imag()), im);
  }
}

}  // namespace

void soft_symbols_kernel(const Constellation& constellation, ConstSignal matched,
                         const float* gains, Signal means, float* variances) {
  for (int n = 0; n < matched.size; n += static_cast<int>(hn::Lanes(d))) {
    V re = hn::LoadU(d, matched.re + n);
    V im = hn::LoadU(d, matched.im + n);
    V power = hn::Zero(d);
    if (constellation.is_square()) {
      const V gain = hn::LoadU(d, gains + n);
      re = soft_axis(constellation, re, gain, power);
      im = soft_axis(constellation, im, gain, power);
    } else {
      soft_phase(constellation, re, im);
      power = hn::Set(d, 1);
    }
    hn::StoreU(re, d, means.re + n);
    hn::StoreU(im, d, means.im + n);
    const V variance = hn::NegMulAdd(re, re, hn::NegMulAdd(im, im, power));
    hn::StoreU(hn::Max(variance, hn::Zero(d)), d, variances + n);
  }
}

}  // namespace utralab::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace utralab {

HWY_EXPORT(soft_symbols_kernel);

void soft_symbols(const Constellation& constellation, ConstSignal matched, const float* gains,
                  Signal means, float* variances) {
  HWY_DYNAMIC_DISPATCH(soft_symbols_kernel)(constellation, matched, gains, means, variances);
}

}  // namespace utralab
#endif
