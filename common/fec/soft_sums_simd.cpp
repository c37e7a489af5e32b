// The kernel of soft_sums.h.
#include <algorithm>

#include "common/fec/soft_sums.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/fec/soft_sums_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace utralab::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

void add_soft_kernel(const SoftBit* received, int stride, std::span<SoftBit> sums) {
  const hn::ScalableTag<SoftBit> d;
  const std::size_t lanes = hn::Lanes(d);
  const auto add = [&](hn::Vec<decltype(d)> values, SoftBit* to) HWY_ATTR {
    const auto sum = hn::SaturatedAdd(hn::LoadU(d, to), values);
    hn::StoreU(hn::Max(sum, hn::Set(d, -kSoftSumLimit)), d, to);
  };
  std::size_t n = 0;
  if (stride == 1) {
    for (; n + lanes <= sums.size(); n += lanes) add(hn::LoadU(d, received + n), &sums[n]);
  } else if (stride == 2) {
    // The last value may have nothing after it.
    for (; n + lanes < sums.size(); n += lanes) {
      hn::Vec<decltype(d)> wanted;
      hn::Vec<decltype(d)> between;
      hn::LoadInterleaved2(d, received + 2 * n, wanted, between);
      add(wanted, &sums[n]);
    }
  }
  for (; n < sums.size(); ++n) {
    const int exact = sums[n] + received[n * stride];
    sums[n] = static_cast<SoftBit>(std::clamp<int>(exact, -kSoftSumLimit, kSoftSumLimit));
  }
}

}  // namespace utralab::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace utralab {

HWY_EXPORT(add_soft_kernel);

void add_soft_bits(const SoftBit* received, int stride, std::span<SoftBit> sums) {
  HWY_DYNAMIC_DISPATCH(add_soft_kernel)(received, stride, sums);
}

}  // namespace utralab
#endif
