#include "common/radio/driver/level_kernel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/radio/driver/level_kernel_simd.cpp"
#include <hwy/foreach_target.h>  // Must come before highway.h.

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace utralab::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

BlockLevel level_kernel(Signal samples, Complex offset, float scale) {
  const hn::CappedTag<float, 16> d;
  auto sum_re = hn::Zero(d);
  auto sum_im = hn::Zero(d);
  auto energy = hn::Zero(d);
  auto peak = hn::Zero(d);
  for (int i = 0; i < samples.size; i += static_cast<int>(hn::Lanes(d))) {
    const auto re = hn::LoadU(d, samples.re + i);
    const auto im = hn::LoadU(d, samples.im + i);
    sum_re = hn::Add(sum_re, re);
    sum_im = hn::Add(sum_im, im);
    energy = hn::Add(energy, hn::MulAdd(re, re, hn::Mul(im, im)));
    peak = hn::Max(peak, hn::Max(hn::Abs(re), hn::Abs(im)));
    hn::StoreU(hn::Mul(hn::Sub(re, hn::Set(d, offset.real())), hn::Set(d, scale)), d,
               samples.re + i);
    hn::StoreU(hn::Mul(hn::Sub(im, hn::Set(d, offset.imag())), hn::Set(d, scale)), d,
               samples.im + i);
  }
  const auto count = static_cast<float>(samples.size);
  return {.mean = {hn::GetLane(hn::SumOfLanes(d, sum_re)) / count,
                   hn::GetLane(hn::SumOfLanes(d, sum_im)) / count},
          .power = hn::GetLane(hn::SumOfLanes(d, energy)) / count,
          .peak = hn::GetLane(hn::MaxOfLanes(d, peak))};
}

}  // namespace utralab::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace utralab {

HWY_EXPORT(level_kernel);

BlockLevel measure_and_rescale(Signal samples, Complex offset, float scale) {
  return HWY_DYNAMIC_DISPATCH(level_kernel)(samples, offset, scale);
}

}  // namespace utralab
#endif
