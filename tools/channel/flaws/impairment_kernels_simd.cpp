#include "tools/channel/flaws/impairment_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "tools/channel/flaws/impairment_kernels_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "tools/channel/each_vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace utralab::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

void iq_map_kernel(IqMap map, Signal samples) {
  for_each_vector<float>(samples.size, [&](auto d, int i, int repeated) HWY_ATTR {
    const auto re = hn::LoadU(d, samples.re + i);
    const auto im = hn::LoadU(d, samples.im + i);
    const auto mix = [&](float from_i, float from_q, float offset) HWY_ATTR {
      return hn::MulAdd(re, hn::Set(d, from_i),
                        hn::MulAdd(im, hn::Set(d, from_q), hn::Set(d, offset)));
    };
    auto new_re = mix(map.from_i.real(), map.from_q.real(), map.offset.real());
    auto new_im = mix(map.from_i.imag(), map.from_q.imag(), map.offset.imag());
    if (repeated > 0) {
      new_re = hn::IfThenElse(hn::FirstN(d, repeated), re, new_re);
      new_im = hn::IfThenElse(hn::FirstN(d, repeated), im, new_im);
    }
    hn::StoreU(new_re, d, samples.re + i);
    hn::StoreU(new_im, d, samples.im + i);
  });
}

void quantiser_kernel(int bits, Signal samples) {
  const auto steps = static_cast<float>(1 << (bits - 1));
  const float step = 1 / steps;
  // A sample that is rounded twice comes out the same.
  for_each_vector<float>(samples.size, [&](auto d, int i, int /*repeated*/) HWY_ATTR {
    for (float* part : {samples.re + i, samples.im + i}) {
      const auto word = hn::Round(hn::Mul(hn::LoadU(d, part), hn::Set(d, steps)));
      const auto clipped = hn::Min(hn::Max(word, hn::Set(d, -steps)), hn::Set(d, steps - 1));
      hn::StoreU(hn::Mul(clipped, hn::Set(d, step)), d, part);
    }
  });
}

}  // namespace utralab::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace utralab {

HWY_EXPORT(iq_map_kernel);
HWY_EXPORT(quantiser_kernel);

void apply_iq_map(const IqMap& map, Signal samples) {
  HWY_DYNAMIC_DISPATCH(iq_map_kernel)(map, samples);
}

void quantise_samples(int bits, Signal samples) {
  HWY_DYNAMIC_DISPATCH(quantiser_kernel)(bits, samples);
}

}  // namespace utralab
#endif
