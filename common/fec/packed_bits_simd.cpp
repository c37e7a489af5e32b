// The kernels of packed_bits.h. Each takes whole vectors, and then the rest eight bits at a time.
// A lone lane makes no byte of bits, so the portable form has only the second part.
#include <cstring>

#include "common/fec/packed_bits.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/fec/packed_bits_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace utralab::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr std::uint64_t kEachByte = 0x0101010101010101;

void pack_kernel(std::span<const std::uint8_t> values, std::uint8_t* bytes, int place) {
  std::size_t n = 0;
#if HWY_TARGET != HWY_SCALAR
  const hn::ScalableTag<std::uint8_t> d;
  const auto chosen = hn::Set(d, static_cast<std::uint8_t>(1 << place));
  for (; n + hn::Lanes(d) <= values.size(); n += hn::Lanes(d), bytes += hn::Lanes(d) / 8) {
    std::uint8_t room[8];  // Highway may touch all eight.
    hn::StoreMaskBits(d, hn::TestBit(hn::LoadU(d, &values[n]), chosen), room);
    std::memcpy(bytes, room, hn::Lanes(d) / 8);
  }
#endif
  const auto pack_some = [&](std::size_t count) HWY_ATTR {
    std::uint64_t eight = 0;
    std::memcpy(&eight, &values[n], count);
    *bytes++ = static_cast<std::uint8_t>((eight >> place & kEachByte) * 0x0102040810204080 >> 56);
  };
  for (; n + 8 <= values.size(); n += 8) pack_some(8);
  if (n < values.size()) pack_some(values.size() - n);
}

void unpack_kernel(const std::uint8_t* bytes, std::span<Bit> bits) {
  std::size_t n = 0;
#if HWY_TARGET != HWY_SCALAR
  const hn::ScalableTag<std::uint8_t> d;
  for (; n + hn::Lanes(d) <= bits.size(); n += hn::Lanes(d), bytes += hn::Lanes(d) / 8) {
    std::uint8_t room[8] = {};
    std::memcpy(room, bytes, hn::Lanes(d) / 8);
    hn::StoreU(hn::IfThenElseZero(hn::LoadMaskBits(d, room), hn::Set(d, 1)), d, &bits[n]);
  }
#endif
  const auto unpack_some = [&](std::size_t count) HWY_ATTR {
    const std::uint64_t placed = *bytes++ * kEachByte & 0x8040201008040201;
    const std::uint64_t eight = (placed + 0x7f * kEachByte) >> 7 & kEachByte;
    std::memcpy(&bits[n], &eight, count);
  };
  for (; n + 8 <= bits.size(); n += 8) unpack_some(8);
  if (n < bits.size()) unpack_some(bits.size() - n);
}

}  // namespace utralab::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace utralab {

HWY_EXPORT(pack_kernel);
HWY_EXPORT(unpack_kernel);

void pack_bits(std::span<const std::uint8_t> values, void* bytes, int place) {
  HWY_DYNAMIC_DISPATCH(pack_kernel)(values, static_cast<std::uint8_t*>(bytes), place);
}

void unpack_bits(const void* bytes, std::span<Bit> bits) {
  HWY_DYNAMIC_DISPATCH(unpack_kernel)(static_cast<const std::uint8_t*>(bytes), bits);
}

}  // namespace utralab
#endif
