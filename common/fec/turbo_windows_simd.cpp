#include "common/fec/turbo_windows.h"

#include <algorithm>
#include <cstring>
#include <numeric>
#include <type_traits>

#include "common/fec/packed_bits.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/fec/turbo_windows_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace utralab::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using turbo_trellis::kStates;

constexpr int kRow = TurboWindows::kMaxWindows;
constexpr int kStride = TurboWindows::kStrideSteps;

using Tag = hn::CappedTag<SoftBit, kRow>;
using Vector = hn::Vec<Tag>;
constexpr Tag kTag;
constexpr int kLanes = hn::MaxLanes(kTag);

/// A path metric for each state: the log likelihood, up to a constant in each lane.
using Metrics = std::array<Vector, kStates>;

HWY_INLINE Vector limit(Vector value, SoftBit bound) {
  return hn::Min(hn::Max(value, hn::Set(kTag, static_cast<SoftBit>(-bound))), hn::Set(kTag, bound));
}

#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2
using WordTag = hn::Repartition<std::int32_t, Tag>;

HWY_INLINE hn::Vec<WordTag> gather_words(const SoftBit* base, hn::Vec<WordTag> byte_offsets) {
#if HWY_TARGET <= HWY_AVX3
  // A gather waits for whatever its destination held. If GCC sees that the mask is full, it picks
  // any register, and so chains the gathers to the path metrics.
  __mmask16 every_lane = 0xffff;
  asm("" : "+k"(every_lane));
  return {_mm512_mask_i32gather_epi32(byte_offsets.raw, every_lane, byte_offsets.raw, base, 1)};
#else
  return hn::GatherOffset(WordTag(), reinterpret_cast<const std::int32_t*>(base), byte_offsets);
#endif
}

/// The hardware fetches 32-bit words, so the values on either side of each one are read too.
HWY_INLINE Vector gather(const SoftBit* base, const std::uint16_t* byte_offsets) {
  const WordTag words;
  const auto offsets = hn::BitCast(words, hn::Load(hn::RebindToUnsigned<Tag>(), byte_offsets));
  const auto even = gather_words(base, hn::And(offsets, hn::Set(words, 0xffff)));
  const auto odd = gather_words(base - 1, hn::ShiftRight<16>(offsets));
  return hn::OddEven(hn::BitCast(kTag, odd), hn::BitCast(kTag, even));
}
#else
HWY_INLINE Vector gather(const SoftBit* base, const std::uint16_t* byte_offsets) {
  HWY_ALIGN std::array<SoftBit, kLanes> values;
  for (int lane = 0; lane < kLanes; ++lane) {
    values[lane] = base[byte_offsets[lane] / sizeof(SoftBit)];
  }
  return hn::Load(kTag, values.data());
}
#endif

/// A square of steps by windows, in each 128-bit block of the vectors.
constexpr int kTileSize = std::min(kLanes, 8);
using Tile = std::array<Vector, kTileSize>;

/// Each block holds consecutive steps of one window, kTileSize windows after the block before.
template <class D>
HWY_INLINE hn::Vec<D> load_blocks(D d, const SoftBit* steps) {
  constexpr int kHalfLanes = hn::MaxLanes(D()) / 2;
  if constexpr (kHalfLanes < kTileSize) {
    return hn::LoadU(d, steps);
  } else {
#if HWY_TARGET != HWY_SCALAR
    const hn::Half<D> half;
    return hn::Combine(d, load_blocks(half, steps + kHalfLanes * TurboWindows::kMaxSteps),
                       load_blocks(half, steps));
#endif
  }
}

/// From a window in each vector of the tile to a step in each: three perfect shuffles.
HWY_INLINE void transpose([[maybe_unused]] Tile& tile) {
#if HWY_TARGET != HWY_SCALAR
  HWY_UNROLL(3)
  for (int size = 1; size < kTileSize; size *= 2) {
    const Tile before = tile;
    HWY_UNROLL(4)
    for (int i = 0; i < kTileSize / 2; ++i) {
      tile[2 * i] = hn::InterleaveLower(kTag, before[i], before[i + kTileSize / 2]);
      tile[2 * i + 1] = hn::InterleaveUpper(kTag, before[i], before[i + kTileSize / 2]);
    }
  }
#endif
}

/// What each branch of one step costs: a 1 costs its soft bit, and a 0 nothing.
struct Branches {
  Vector input;
  Vector parity;

  HWY_INLINE Vector follow(Vector metric, int state, int bit) const {
    const bool parity_bit = turbo_trellis::parity(state, bit) != 0;
    if (bit == 0) return parity_bit ? hn::Sub(metric, parity) : metric;
    return hn::Sub(metric, parity_bit ? hn::Add(input, parity) : input);
  }
};

/// The same with ExtraParity.
struct ExtraBranches : Branches {
  Vector extra;

  HWY_INLINE Vector follow(Vector metric, int state, int bit) const {
    const Vector usual = Branches::follow(metric, state, bit);
    return turbo_trellis::extra_parity(state, bit) != 0 ? hn::Sub(usual, extra) : usual;
  }
};

// The loops over states must unroll, so that the trellis is worked out by the compiler.
HWY_INLINE Metrics step_forward(const Metrics& before, const auto& branches) {
  Metrics after;
  HWY_UNROLL(8)
  for (int state = 0; state < kStates; ++state) {
    // The two states that differ in the oldest cell meet, on opposite inputs.
    const int from = 2 * state % kStates;
    const int bit = turbo_trellis::next_state(from, 0) == state ? 0 : 1;
    after[state] = hn::Max(branches.follow(before[from], from, bit),
                           branches.follow(before[from + 1], from + 1, 1 - bit));
  }
  return after;
}

/// Moves `backward` over one step, and returns that step's a posteriori value.
HWY_INLINE Vector step_backward(Metrics& backward, const Metrics& forward, const auto& branches) {
  const Metrics after = backward;
  Vector best_zero;
  Vector best_one;
  HWY_UNROLL(8)
  for (int state = 0; state < kStates; ++state) {
    const Vector zero = branches.follow(after[turbo_trellis::next_state(state, 0)], state, 0);
    const Vector one = branches.follow(after[turbo_trellis::next_state(state, 1)], state, 1);
    backward[state] = hn::Max(zero, one);
    const Vector via_zero = hn::Add(forward[state], zero);
    const Vector via_one = hn::Add(forward[state], one);
    best_zero = state == 0 ? via_zero : hn::Max(best_zero, via_zero);
    best_one = state == 0 ? via_one : hn::Max(best_one, via_one);
  }
  return hn::Sub(best_zero, best_one);
}

HWY_INLINE void normalise(Metrics& metrics) {
  HWY_UNROLL(8)
  for (int state = kStates - 1; state >= 0; --state)
    metrics[state] = hn::Sub(metrics[state], metrics[0]);
}

/// Of normalised metrics, that of state 0 is zero and is not kept.
HWY_INLINE Metrics load_metrics(const SoftBit* from, int spacing, bool normalised = true) {
  Metrics metrics;
  metrics[0] = normalised ? hn::Zero(kTag) : hn::LoadU(kTag, from);
  HWY_UNROLL(8)
  for (int state = 1; state < kStates; ++state)
    metrics[state] = hn::LoadU(kTag, from + state * spacing);
  return metrics;
}

HWY_INLINE void store_metrics(const Metrics& metrics, SoftBit* to, int spacing,
                              bool normalised = true) {
  if (!normalised) hn::StoreU(metrics[0], kTag, to);
  HWY_UNROLL(8)
  for (int state = 1; state < kStates; ++state)
    hn::StoreU(metrics[state], kTag, to + state * spacing);
}

// The recursions of one constituent, over the windows from `window` on that fit a vector.
template <bool kFirst, bool kExtra>
class WindowGroup {
  using Step = std::conditional_t<kExtra, ExtraBranches, Branches>;

 public:
  WindowGroup(TurboWindows& all, int window)
      : all_(all),
        own_(kFirst ? all.first : all.second),
        window_(window),
        end_(window + all.steps * kRow) {}

  /// Keeps the metrics of every second step: to store the others costs more than to work them out
  /// again. With `kFetch` it also brings in the other constituent's message, a stride ahead, so
  /// that the recursion never waits for a gather. Gathers in a bunch would be a tenth slower.
  template <bool kFetch>
  void forward(TurboWindows::Edges& ends) const {
    SoftBit* checkpoint = all_.checkpoints.data();
    Metrics metrics = load_metrics(&own_.forward_edges[0][window_], kEdgeSpacing);
    const auto run_stride = [&](int stride, bool fetch_next) HWY_ATTR {
      HWY_UNROLL(4)
      for (int step = 0; step < kStride; ++step) {
        const int cell = stride + step * kRow;
        if (step % 2 == 0) {
          store_metrics(metrics, checkpoint, kLanes, step == 0);
          checkpoint += kCheckpointSize;
        }
        if (fetch_next) fetch(cell + kStrideCells);
        metrics = step_forward(metrics, branches_at(cell));
      }
      normalise(metrics);
    };
    if constexpr (kFetch) {
      for (int step = 0; step < kStride; ++step) fetch(window_ + step * kRow);
    }
    const int last = end_ - kStrideCells;
    for (int stride = window_; stride < last; stride += kStrideCells) run_stride(stride, kFetch);
    run_stride(last, false);
    store_metrics(metrics, &ends[0][window_ + 1], kEdgeSpacing);
  }

  /// With `kReply` it also writes the message.
  template <bool kReply>
  void backward(SoftBit gain_q15) const {
    const Vector gain = hn::Set(kTag, gain_q15);
    const SoftBit* checkpoint = all_.checkpoints.data() + all_.steps / 2 * kCheckpointSize;
    Metrics metrics = load_metrics(&own_.backward_edges[0][window_ + 1], kEdgeSpacing);
    const auto run_step = [&](int cell, const Metrics& before, Step branches) HWY_ATTR {
      const Vector posterior = step_backward(metrics, before, branches);
      if constexpr (kReply) {
        const Vector extrinsic = hn::MulFixedPoint15(hn::Sub(posterior, branches.input), gain);
        const Vector message = limit(extrinsic, TurboWindows::kExtrinsicLimit);
        hn::Store(plus_systematic(message, cell), kTag, &own_.message[cell]);
        if constexpr (kFirst) hn::Store(posterior, kTag, &all_.posterior[cell]);
      }
    };
    for (int stride = end_ - kStrideCells; stride >= 0; stride -= kStrideCells) {
      HWY_UNROLL(2)
      for (int step = kStride - 2; step >= 0; step -= 2) {
        const int cell = stride + step * kRow;
        checkpoint -= kCheckpointSize;
        const Metrics kept = load_metrics(checkpoint, kLanes, step == 0);
        const Step branches = branches_at(cell);
        run_step(cell + kRow, step_forward(kept, branches), branches_at(cell + kRow));
        run_step(cell, kept, branches);
      }
      normalise(metrics);
    }
    store_metrics(metrics, &own_.backward_edges[0][window_], kEdgeSpacing);
  }

 private:
  static constexpr int kEdgeSpacing = std::tuple_size_v<TurboWindows::Edges::value_type>;
  static constexpr int kStrideCells = kStride * kRow;
  static constexpr int kCheckpointSize = kStates * kLanes;

  HWY_INLINE void fetch(int cell) const {
    const SoftBit* incoming = (kFirst ? all_.second : all_.first).message.data();
    const Vector message = gather(incoming, &own_.source_offset[cell]);
    hn::Store(plus_systematic(message, cell), kTag, &all_.input[cell]);
  }

  HWY_INLINE Step branches_at(int cell) const {
    const Branches usual{hn::Load(kTag, &all_.input[cell]), hn::Load(kTag, &own_.parity[cell])};
    if constexpr (kExtra) {
      return {usual, hn::Load(kTag, &(kFirst ? all_.first_extra : all_.second_extra)[cell])};
    } else {
      return usual;
    }
  }

  // The first constituent adds the systematic bits on both ways, so they need no interleaving.
  HWY_INLINE Vector plus_systematic(Vector value, int cell) const {
    return kFirst ? hn::Add(value, hn::Load(kTag, &all_.systematic[cell])) : value;
  }

  TurboWindows& all_;
  TurboWindows::Constituent& own_;
  int window_;
  int end_;
};

template <bool kFirst, bool kFetch, bool kReply, bool kExtra = false>
HWY_NOINLINE HWY_FLATTEN void sweep(TurboWindows& all, float gain) {
  TurboWindows::Constituent& own = kFirst ? all.first : all.second;
  // No window may see an edge of this same sweep, or results would depend on the vector width.
  TurboWindows::Edges forward_ends = own.forward_edges;
  for (int window = 0; window < all.windows; window += kLanes) {
    const WindowGroup<kFirst, kExtra> group(all, window);
    group.template forward<kFetch>(forward_ends);
    group.template backward<kReply>(static_cast<SoftBit>(gain * 0x1p15F));
  }
  own.forward_edges = forward_ends;
  // An idle lane has written over the end of the trellis.
  for (int state = 1; state < kStates; ++state) {
    own.backward_edges[state][all.windows] = TurboWindows::kImpossibleState;
  }
}

template <bool kFirst>
void run_constituent(TurboWindows& all, TurboPass pass) {
  if (all.has_extra) {
    sweep<kFirst, true, true, true>(all, pass.gain);
  } else if (pass.rehearse) {
    sweep<kFirst, true, false>(all, pass.gain);
    sweep<kFirst, false, true>(all, pass.gain);
  } else {
    sweep<kFirst, true, true>(all, pass.gain);
  }
}

}  // namespace

void run_first(TurboWindows& all, TurboPass pass) { run_constituent<true>(all, pass); }
void run_second(TurboWindows& all, TurboPass pass) { run_constituent<false>(all, pass); }

void load_plane(TurboWindows& all, std::span<const SoftBit> stream, TurboWindows::Plane& plane) {
  std::ranges::copy(stream, all.input.begin());
  std::fill(all.input.begin() + stream.size(), all.input.end(), TurboWindows::kChannelLimit);
  for (int window = 0; window < all.windows; window += kLanes) {
    for (int step = 0; step < all.steps; step += kTileSize) {
      Tile tile;
      HWY_UNROLL(8)
      for (int i = 0; i < kTileSize; ++i) {
        tile[i] = load_blocks(kTag, &all.input[(window + i) * TurboWindows::kMaxSteps + step]);
      }
      transpose(tile);
      HWY_UNROLL(8)
      for (int i = 0; i < kTileSize; ++i) {
        hn::Store(limit(tile[i], TurboWindows::kChannelLimit), kTag,
                  &plane[(step + i) * kRow + window]);
      }
    }
  }
}

int sum_doubt(const TurboWindows& all) {
  static_assert(TurboWindows::kMaxSteps * TurboWindows::kSureMargin <= INT16_MAX);
  const Vector margin = hn::Set(kTag, TurboWindows::kSureMargin);
  HWY_ALIGN std::array<SoftBit, kRow> doubts{};
  for (int window = 0; window < all.windows; window += kLanes) {
    Vector doubt = hn::Zero(kTag);
    for (int cell = window; cell < all.steps * kRow; cell += kRow) {
      const Vector posterior = hn::Load(kTag, &all.posterior[cell]);
      const Vector input = hn::Load(kTag, &all.input[cell]);
      const Vector objection =
          hn::And(hn::ShiftRight<15>(hn::Xor(posterior, input)), hn::Abs(input));
      const Vector strength =
          hn::Max(hn::Sub(hn::Abs(posterior), hn::ShiftLeft<2>(objection)), hn::Zero(kTag));
      doubt = hn::Add(doubt, hn::Sub(margin, hn::Min(strength, margin)));
    }
    hn::Store(doubt, kTag, &doubts[window]);
  }
  return std::accumulate(doubts.begin(), doubts.begin() + all.windows, 0);
}

void store_decisions(const TurboWindows& all, std::span<Bit> out) {
  const hn::RebindToUnsigned<Tag> words;
  // Eight decisions of each window in a word, the first lowest.
  HWY_ALIGN std::array<std::uint16_t, TurboWindows::kCells / 8> packed;
  for (int window = 0; window < all.windows; window += kLanes) {
    for (int step = 0; step < all.steps; step += 8) {
      auto signs = hn::Zero(words);
      for (int i = 7; i >= 0; --i) {
        const Vector posterior = hn::Load(kTag, &all.posterior[(step + i) * kRow + window]);
        signs = hn::Add(hn::Add(signs, signs), hn::ShiftRight<15>(hn::BitCast(words, posterior)));
      }
      hn::Store(signs, words, &packed[step / 8 * kRow + window]);
    }
  }
  std::array<std::uint64_t, TurboWindows::kCells / 8> bits;
  auto next = bits.begin();
  for (int window = 0; window < all.windows; ++window) {
    for (int row = 0; row < (all.steps + 7) / 8; ++row) {
      *next++ = spread_eight_bits(static_cast<std::uint8_t>(packed[row * kRow + window]));
    }
  }
  std::memcpy(out.data(), bits.data(), out.size());
}

}  // namespace utralab::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace utralab {

HWY_EXPORT(load_plane);
HWY_EXPORT(run_first);
HWY_EXPORT(run_second);
HWY_EXPORT(sum_doubt);
HWY_EXPORT(store_decisions);

void load_turbo_plane(TurboWindows& windows, std::span<const SoftBit> stream,
                      TurboWindows::Plane& plane) {
  HWY_DYNAMIC_DISPATCH(load_plane)(windows, stream, plane);
}

void run_first_constituent(TurboWindows& windows, TurboPass pass) {
  HWY_DYNAMIC_DISPATCH(run_first)(windows, pass);
}

void run_second_constituent(TurboWindows& windows, TurboPass pass) {
  HWY_DYNAMIC_DISPATCH(run_second)(windows, pass);
}

int turbo_doubt(const TurboWindows& windows) { return HWY_DYNAMIC_DISPATCH(sum_doubt)(windows); }

void store_turbo_decisions(const TurboWindows& windows, std::span<Bit> out) {
  HWY_DYNAMIC_DISPATCH(store_decisions)(windows, out);
}

}  // namespace utralab
#endif
