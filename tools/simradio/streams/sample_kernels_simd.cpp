#include "tools/simradio/streams/sample_kernels.h"

#include <bit>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "tools/simradio/streams/sample_kernels_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "tools/channel/each_vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace utralab::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

void pack_kernel(const float* in, int count, std::int16_t* out) {
  for_each_vector<float>(count, [&](auto d, int i, int /*repeated*/) HWY_ATTR {
    const hn::Rebind<std::int16_t, decltype(d)> narrow;
    const auto rounded = hn::NearestInt(hn::Mul(hn::LoadU(d, in + i), hn::Set(d, kWireFullScale)));
    hn::StoreU(hn::DemoteTo(narrow, rounded), narrow, out + i);
  });
}

void unpack_kernel(const std::int32_t* in, Signal out) {
  static_assert(std::endian::native == std::endian::little);
  for_each_vector<float>(out.size, [&](auto d, int i, int /*repeated*/) HWY_ATTR {
    const auto pairs = hn::LoadU(hn::RebindToSigned<decltype(d)>(), in + i);
    const auto scale = hn::Set(d, 1 / kWireFullScale);
    const auto re = hn::ShiftRight<16>(hn::ShiftLeft<16>(pairs));
    hn::StoreU(hn::Mul(hn::ConvertTo(d, re), scale), d, out.re + i);
    hn::StoreU(hn::Mul(hn::ConvertTo(d, hn::ShiftRight<16>(pairs)), scale), d, out.im + i);
  });
}

void interleave_kernel(ConstSignal in, float gain, float* out) {
  for_each_vector<float>(in.size, [&](auto d, int i, int /*repeated*/) HWY_ATTR {
    hn::StoreInterleaved2(hn::Mul(hn::LoadU(d, in.re + i), hn::Set(d, gain)),
                          hn::Mul(hn::LoadU(d, in.im + i), hn::Set(d, gain)), d, out + 2 * i);
  });
}

}  // namespace utralab::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace utralab {

HWY_EXPORT(pack_kernel);
HWY_EXPORT(unpack_kernel);
HWY_EXPORT(interleave_kernel);

void pack_samples(std::span<const Complex> in, std::span<WireSample> out) {
  const auto* parts = reinterpret_cast<const float*>(in.data());
  auto* packed = reinterpret_cast<std::int16_t*>(out.data());
  HWY_DYNAMIC_DISPATCH(pack_kernel)(parts, 2 * static_cast<int>(in.size()), packed);
}

void unpack_samples(std::span<const WireSample> in, Signal out) {
  HWY_DYNAMIC_DISPATCH(unpack_kernel)(reinterpret_cast<const std::int32_t*>(in.data()), out);
}

void interleave_samples(ConstSignal in, float gain, std::span<Complex> out) {
  HWY_DYNAMIC_DISPATCH(interleave_kernel)(in, gain, reinterpret_cast<float*>(out.data()));
}

}  // namespace utralab
#endif
