#include "common/dsp/kernels.h"
#include "ue/detect/soft_cancellation.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ue/detect/soft_cancellation_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace utralab::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
namespace {

using D = hn::CappedTag<float, kVectorFloats>;
using V = hn::Vec<D>;
constexpr D d;

HWY_INLINE V precision_at(ConstSignal variances, int n) {
  constexpr float kRoundingVariance = 1e-7F;
  return hn::Div(hn::Set(d, 1),
                 hn::Max(hn::LoadU(d, variances.re + n), hn::Set(d, kRoundingVariance)));
}

/// sums[n] += a b
HWY_INLINE void add_product_at(V a_re, V a_im, V b_re, V b_im, Signal sums, int n) {
  const V re = hn::MulAdd(a_re, b_re, hn::LoadU(d, sums.re + n));
  const V im = hn::MulAdd(a_re, b_im, hn::LoadU(d, sums.im + n));
  hn::StoreU(hn::NegMulAdd(a_im, b_im, re), d, sums.re + n);
  hn::StoreU(hn::MulAdd(a_im, b_re, im), d, sums.im + n);
}

}  // namespace

void match_stream_kernel(const LaneEstimates& estimates, int stream, Signal matched, float* gains) {
  const ConstSignal means = estimates.means[stream];
  const ConstSignal variances = estimates.entry(stream, stream);
  for (int n = 0; n < means.size; n += static_cast<int>(hn::Lanes(d))) {
    const V precision = precision_at(variances, n);
    hn::StoreU(hn::Mul(hn::LoadU(d, means.re + n), precision), d, matched.re + n);
    hn::StoreU(hn::Mul(hn::LoadU(d, means.im + n), precision), d, matched.im + n);
    hn::StoreU(hn::Max(hn::Sub(precision, hn::Set(d, 1)), hn::Zero(d)), d, gains + n);
  }
}

void cancel_stream_kernel(const LaneEstimates& estimates, int stream, ConstSignal decisions,
                          const float* variances) {
  const ConstSignal means = estimates.means[stream];
  for (int n = 0; n < means.size; n += static_cast<int>(hn::Lanes(d))) {
    const V precision = precision_at(estimates.entry(stream, stream), n);
    const V error_re = hn::Sub(hn::LoadU(d, decisions.re + n), hn::LoadU(d, means.re + n));
    const V error_im = hn::Sub(hn::LoadU(d, decisions.im + n), hn::LoadU(d, means.im + n));
    const V share_gone = hn::NegMulAdd(hn::LoadU(d, variances + n), precision, hn::Set(d, 1));
    for (int row = stream + 1; row < estimates.means.channels; ++row) {
      const ConstSignal coupling = estimates.entry(row, stream);
      const V re = hn::Mul(hn::LoadU(d, coupling.re + n), precision);
      const V im = hn::Mul(hn::LoadU(d, coupling.im + n), precision);
      add_product_at(re, im, error_re, error_im, estimates.means[row], n);
      for (int column = stream + 1; column <= row; ++column) {
        const ConstSignal other = estimates.entry(column, stream);
        add_product_at(re, im, hn::Neg(hn::Mul(hn::LoadU(d, other.re + n), share_gone)),
                       hn::Mul(hn::LoadU(d, other.im + n), share_gone),
                       estimates.entry(row, column), n);
      }
    }
  }
}

}  // namespace utralab::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace utralab {

HWY_EXPORT(match_stream_kernel);
HWY_EXPORT(cancel_stream_kernel);

void match_stream(const LaneEstimates& estimates, int stream, Signal matched, float* gains) {
  HWY_DYNAMIC_DISPATCH(match_stream_kernel)(estimates, stream, matched, gains);
}

void cancel_stream(const LaneEstimates& estimates, int stream, ConstSignal decisions,
                   const float* variances) {
  HWY_DYNAMIC_DISPATCH(cancel_stream_kernel)(estimates, stream, decisions, variances);
}

}  // namespace utralab
#endif
