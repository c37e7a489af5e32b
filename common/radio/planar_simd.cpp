#include "common/radio/planar.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/radio/planar_simd.cpp"
#include <hwy/foreach_target.h>  // Must come before highway.h.

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace utralab::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

void split_pairs(const Complex* interleaved, Signal planar) {
  const hn::ScalableTag<float> floats;
  const int lanes = static_cast<int>(hn::Lanes(floats));
  int i = 0;
  for (; i + lanes <= planar.size; i += lanes) {
    hn::Vec<decltype(floats)> re;
    hn::Vec<decltype(floats)> im;
    hn::LoadInterleaved2(floats, reinterpret_cast<const float*>(interleaved + i), re, im);
    hn::StoreU(re, floats, planar.re + i);
    hn::StoreU(im, floats, planar.im + i);
  }
  for (; i < planar.size; ++i) planar.set(i, interleaved[i]);
}

void join_pairs(ConstSignal planar, Complex* interleaved) {
  const hn::ScalableTag<float> floats;
  const int lanes = static_cast<int>(hn::Lanes(floats));
  int i = 0;
  for (; i + lanes <= planar.size; i += lanes) {
    hn::StoreInterleaved2(hn::LoadU(floats, planar.re + i), hn::LoadU(floats, planar.im + i),
                          floats, reinterpret_cast<float*>(interleaved + i));
  }
  for (; i < planar.size; ++i) interleaved[i] = planar[i];
}

}  // namespace utralab::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace utralab {

HWY_EXPORT(split_pairs);
HWY_EXPORT(join_pairs);

void to_planar(const Complex* interleaved, Signal planar) {
  HWY_DYNAMIC_DISPATCH(split_pairs)(interleaved, planar);
}

void to_interleaved(ConstSignal planar, Complex* interleaved) {
  HWY_DYNAMIC_DISPATCH(join_pairs)(planar, interleaved);
}

}  // namespace utralab
#endif
