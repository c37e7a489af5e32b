// Into and out of the turbo decoder's planes: all kernels of turbo_windows.h but the pass.
#include <algorithm>
#include <cstdlib>

#include "common/fec/packed_bits.h"
#include "common/fec/turbo_windows.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/fec/turbo_planes_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "common/fec/transpose-inl.h"

HWY_BEFORE_NAMESPACE();
namespace utralab::HWY_NAMESPACE {
namespace {

constexpr int kWindows = TurboCut::kMaxWindows;
constexpr hn::CappedTag<SoftByte, kWindows> kPlaneTag;
constexpr hn::CappedTag<std::uint8_t, kWindows> kSizeTag;
constexpr int kPlaneLanes = hn::MaxLanes(kPlaneTag);
using PlaneVector = hn::Vec<decltype(kPlaneTag)>;

/// A square of steps by windows lies in each 128-bit block of the vectors.
constexpr int kTileSize = square_size(kPlaneTag);

/// Narrows whole vectors from `n` on, and returns the first value left.
template <class D>
HWY_INLINE std::size_t narrow(D d, std::size_t n, std::span<const SoftBit> in,
                              std::int16_t scale_q15, SoftByte* out) {
  const hn::Rebind<SoftByte, D> bytes;
  for (; n + hn::Lanes(d) <= in.size(); n += hn::Lanes(d)) {
    const auto scaled = hn::MulFixedPoint15(hn::LoadU(d, &in[n]), hn::Set(d, scale_q15));
    hn::StoreU(hn::DemoteTo(bytes, scaled), bytes, out + n);
  }
  return n;
}

template <class D>
HWY_INLINE auto count_large(D d, const SoftBit* values, SoftBit least, hn::Vec<D> counts) {
  const auto value = hn::LoadU(d, values);
  const auto size = hn::Max(value, hn::SaturatedSub(hn::Zero(d), value));
  return hn::Sub(counts,
                 hn::VecFromMask(d, hn::Gt(size, hn::Set(d, static_cast<SoftBit>(least - 1)))));
}

HWY_INLINE PlaneVector posterior_at(const TurboWindows& all, int cell) {
  const TurboWindows::Constituent& first = all.constituents[0];
  return hn::SaturatedAdd(hn::Load(kPlaneTag, &first.sent[cell]),
                          hn::Load(kPlaneTag, &first.received[cell]));
}

}  // namespace

int count_sample(std::span<const SoftBit> values, SoftBit least) {
  constexpr int kPiece = 64;
  constexpr int kPieces = kTurboSampleSize / kPiece;
  const hn::CappedTag<SoftBit, 16> d;
  const int size = static_cast<int>(values.size());
  const int pieces = std::min(size / kPiece, kPieces);
  const int spacing = std::max(size / kPieces, kPiece);
  auto counts = hn::Zero(d);
  for (int piece = 0; piece < pieces; ++piece) {
    for (std::size_t n = 0; n < kPiece; n += hn::Lanes(d)) {
      counts = count_large(d, &values[piece * spacing + n], least, counts);
    }
  }
  int count = hn::GetLane(hn::SumOfLanes(d, counts));
  for (int n = pieces * kPiece; n < std::min(size, kTurboSampleSize); ++n) {
    count += std::abs(values[n]) >= least ? 1 : 0;
  }
  return count;
}

void load_plane(const TurboCut& cut, std::span<const SoftBit> stream, float scale,
                TurboWindows::Plane& plane) {
  const int steps = cut.steps;
  HWY_ALIGN TurboWindows::Plane in_order;
  // An odd factor never rounds a tie, so it treats both signs alike.
  const auto scale_q15 = static_cast<std::int16_t>(static_cast<int>(scale * INT16_MAX) | 1);
  const std::size_t done =
      narrow(hn::ScalableTag<SoftBit>(), 0, stream, scale_q15, in_order.data());
  narrow(hn::CappedTag<SoftBit, 1>(), done, stream, scale_q15, in_order.data());
  std::fill(&in_order[stream.size()], &in_order[kWindows * steps + kTileSize],
            TurboWindows::kKnownZero);

  const PlaneVector limit = hn::Set(kPlaneTag, TurboWindows::kChannelLimit);
  for (int window = 0; window < cut.windows; window += kPlaneLanes) {
    for (int step = 0; step < steps; step += kTileSize) {
      const auto tile = load_columns(kPlaneTag, &in_order[window * steps + step], steps);
      HWY_UNROLL(16)
      for (int i = 0; i < kTileSize; ++i) {
        hn::Store(hn::Min(hn::Max(tile[i], hn::Neg(limit)), limit), kPlaneTag,
                  &plane[(step + i) * kWindows + window]);
      }
    }
  }
}

int sum_doubt(const TurboWindows& all, int last_constituent, SoftByte margin) {
  const TurboWindows::Constituent& first = all.constituents[0];
  const auto least = hn::Set(kSizeTag, static_cast<std::uint8_t>(margin));
  const auto size_of = [](PlaneVector value)
                           HWY_ATTR { return hn::BitCast(kSizeTag, hn::Abs(value)); };
  const hn::CappedTag<std::uint64_t, (kPlaneLanes + 7) / 8> totals;
  auto total = hn::Zero(totals);
  for (int window = 0; window < all.cut->windows; window += kPlaneLanes) {
    const auto used = hn::FirstN(kSizeTag, std::min(all.cut->windows - window, kPlaneLanes));
    for (int cell = window; cell < all.cut->steps * kWindows; cell += kWindows) {
      const PlaneVector posterior = posterior_at(all, cell);
      const PlaneVector input = last_constituent == 0
                                    ? hn::SaturatedAdd(hn::Load(kPlaneTag, &all.systematic[cell]),
                                                       hn::Load(kPlaneTag, &first.received[cell]))
                                    : hn::Load(kPlaneTag, &first.sent[cell]);
      const auto objects = hn::Lt(hn::Xor(posterior, input), hn::Zero(kPlaneTag));
      const auto objection = hn::IfThenElseZero(hn::RebindMask(kSizeTag, objects), size_of(input));
      const auto strength =
          hn::SaturatedSub(hn::SaturatedSub(size_of(posterior), objection), objection);
      total =
          hn::Add(total, hn::SumsOf8(hn::IfThenElseZero(used, hn::SaturatedSub(least, strength))));
    }
  }
  return static_cast<int>(hn::GetLane(hn::SumOfLanes(totals, total)));
}

void store_decisions(const TurboWindows& all, std::span<Bit> out) {
  std::array<std::uint8_t, TurboCut::kCells / 8> bytes;
  const int window_bytes = all.cut->steps / 8;
  const int windows = all.cut->windows;
  for (int byte = 0; byte < window_bytes; ++byte) {
    HWY_ALIGN std::array<SoftByte, kWindows> packed;
    for (int window = 0; window < windows; window += kPlaneLanes) {
      PlaneVector signs = hn::Zero(kPlaneTag);
      HWY_UNROLL(8)
      for (int i = 7; i >= 0; --i) {
        const PlaneVector posterior = posterior_at(all, (8 * byte + i) * kWindows + window);
        signs = hn::Sub(hn::Add(signs, signs), hn::BroadcastSignBit(posterior));
      }
      hn::Store(signs, kPlaneTag, &packed[window]);
    }
    HWY_UNROLL(4)
    for (int window = 0; window < windows; ++window) {
      bytes[window * window_bytes + byte] = static_cast<std::uint8_t>(packed[window]);
    }
  }
  unpack_bits(bytes.data(), out);
}

}  // namespace utralab::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace utralab {

HWY_EXPORT(count_sample);
HWY_EXPORT(load_plane);
HWY_EXPORT(sum_doubt);
HWY_EXPORT(store_decisions);

int count_turbo_sample(std::span<const SoftBit> values, SoftBit least) {
  return HWY_DYNAMIC_DISPATCH(count_sample)(values, least);
}

void load_turbo_plane(const TurboCut& cut, std::span<const SoftBit> stream, float scale,
                      TurboWindows::Plane& plane) {
  HWY_DYNAMIC_DISPATCH(load_plane)(cut, stream, scale, plane);
}

int turbo_doubt(const TurboWindows& windows, int last_constituent, SoftByte margin) {
  return HWY_DYNAMIC_DISPATCH(sum_doubt)(windows, last_constituent, margin);
}

void store_turbo_decisions(const TurboWindows& windows, std::span<Bit> out) {
  HWY_DYNAMIC_DISPATCH(store_decisions)(windows, out);
}

}  // namespace utralab
#endif
