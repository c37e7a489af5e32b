// The recursions of the turbo decoder: run_turbo_pass() of turbo_windows.h.
#include <algorithm>
#include <cstring>

#include "common/fec/turbo_windows.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/fec/turbo_pass_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace utralab::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using turbo_trellis::kStates;

constexpr int kRow = TurboCut::kMaxWindows;
constexpr int kStrideCells = TurboCut::kStrideSteps * kRow;

constexpr hn::CappedTag<PathCost, kRow> kCostTag;
constexpr hn::CappedTag<SoftByte, kRow> kSoftTag;
constexpr int kLanes = hn::MaxLanes(kCostTag);
using Cost = hn::Vec<decltype(kCostTag)>;
using Soft = hn::Vec<decltype(kSoftTag)>;

/// The cost of the best path to or from each state.
using Costs = std::array<Cost, kStates>;

/// What a 1 costs. A bit costs the size of its soft value if it goes against it, or else nothing.
HWY_INLINE Cost cost_of_one(Soft soft) {
  return hn::BitCast(kCostTag, hn::Max(soft, hn::Zero(kSoftTag)));
}

/// From a cost that includes a 1 to the same with a 0.
HWY_INLINE Cost with_zero(Cost with_one, Soft soft) {
  return hn::Sub(with_one, hn::BitCast(kCostTag, soft));
}

/// The branches of one step.
template <bool kExtra>
struct Branches {
  HWY_INLINE Branches(Soft its_input, Soft parity, Soft extra) : input(its_input) {
    usual[3] = hn::Add(cost_of_one(input), cost_of_one(parity));
    usual[2] = with_zero(usual[3], parity);
    usual[1] = with_zero(usual[3], input);
    usual[0] = with_zero(usual[2], input);
    extras[1] = cost_of_one(extra);
    extras[0] = with_zero(extras[1], extra);
  }

  HWY_INLINE Cost follow(Cost path, int state, int bit) const {
    Cost branch = usual[2 * bit + turbo_trellis::parity(state, bit)];
    if (kExtra) branch = hn::SaturatedAdd(branch, extras[turbo_trellis::extra_parity(state, bit)]);
    return hn::SaturatedAdd(path, branch);
  }

  Soft input;
  std::array<Cost, 4> usual;  ///< By input bit, then parity bit.
  std::array<Cost, 2> extras;
};

// The loops over states must unroll, so that the trellis is worked out by the compiler. They take
// the butterflies that share their branches one after the other, which spares registers.
constexpr std::array<int, kStates> kButterflyOrder = {0, 1, 6, 7, 2, 3, 4, 5};

HWY_INLINE void step_forward(Costs& costs, const auto& branches) {
  const Costs before = costs;
  HWY_UNROLL(8)
  for (const int state : kButterflyOrder) {
    // The two states that differ in the oldest cell meet, on opposite inputs.
    costs[turbo_trellis::next_state(state, 0)] = hn::Min(
        branches.follow(before[state], state, 0), branches.follow(before[state ^ 1], state ^ 1, 1));
  }
}

/// Calls visit(state, zero, one) with the costs from each state on, by either input.
HWY_INLINE void step_backward(Costs& costs, const auto& branches, const auto& visit) {
  const Costs after = costs;
  HWY_UNROLL(8)
  for (const int state : kButterflyOrder) {
    const Cost zero = branches.follow(after[turbo_trellis::next_state(state, 0)], state, 0);
    const Cost one = branches.follow(after[turbo_trellis::next_state(state, 1)], state, 1);
    costs[state] = hn::Min(zero, one);
    visit(state, zero, one);
  }
}

HWY_INLINE void normalise(Costs& costs) {
  const Cost best = hn::Min(hn::Min(hn::Min(costs[0], costs[1]), hn::Min(costs[2], costs[3])),
                            hn::Min(hn::Min(costs[4], costs[5]), hn::Min(costs[6], costs[7])));
  HWY_UNROLL(8)
  for (Cost& cost : costs) cost = hn::Sub(cost, best);
}

HWY_INLINE Costs load_edge(const TurboWindows::Edges& edges, int edge) {
  Costs costs;
  HWY_UNROLL(8)
  for (int state = 0; state < kStates; ++state)
    costs[state] = hn::LoadU(kCostTag, &edges[state][edge]);
  return costs;
}

HWY_INLINE void store_edge(const Costs& costs, TurboWindows::Edges& edges, int edge) {
  HWY_UNROLL(8)
  for (int state = 0; state < kStates; ++state)
    hn::StoreU(costs[state], kCostTag, &edges[state][edge]);
}

/// The rounded product with `gain_q15`. Bytes have no multiplication, so it goes by words.
HWY_INLINE Soft scaled(Soft value, std::int16_t gain_q15) {
  const auto gain_q7 = static_cast<std::int16_t>(gain_q15 >> 8 | 1);
#if HWY_TARGET == HWY_SCALAR
  return hn::Set(kSoftTag, static_cast<SoftByte>((hn::GetLane(value) * gain_q7 + 64) >> 7));
#else
  const hn::Repartition<std::int16_t, decltype(kSoftTag)> words;
  const auto gain = hn::Set(words, gain_q7);
  const auto low_byte = hn::Set(words, 0xff);
  const auto pairs = hn::BitCast(words, value);
  const auto even = hn::MulFixedPoint15(hn::ShiftLeft<8>(pairs), gain);
  const auto odd = hn::MulFixedPoint15(hn::AndNot(low_byte, pairs), gain);
  return hn::BitCast(kSoftTag, hn::Or(hn::And(even, low_byte), hn::ShiftLeft<8>(odd)));
#endif
}

/// From the costs of the best paths with an input of 0 and of 1.
HWY_INLINE Soft extrinsic_value(Cost zero, Cost one, Soft input) {
  // Without the input's own cost, and from 0..255 to -128..127.
  const Cost own_one = hn::Xor(cost_of_one(input), hn::Set(kCostTag, 0x80));
  return hn::SaturatedSub(hn::BitCast(kSoftTag, hn::Sub(one, own_one)),
                          hn::BitCast(kSoftTag, hn::Sub(zero, with_zero(own_one, input))));
}

// The recursions of one constituent, over the windows from `window` on that fit a vector.
template <int kConstituent, bool kExtra>
class WindowGroup {
 public:
  WindowGroup(TurboWindows& all, int window)
      : all_(all),
        partners_(all.cut->partner_cells[kConstituent].data()),
        window_(window),
        end_(window + all.cut->steps * kRow),
        run_up_cells_(all.run_up_steps * kRow),
        used_lanes_(std::min(all.cut->windows - window, kLanes)) {}

  /// Runs up to the far edges, from `starts` at `first_step`. With `kKeep` it keeps the costs of
  /// each step for reply(), and leaves the marks for the next pass.
  template <bool kKeep>
  void forward(const TurboWindows::Edges& starts, int first_step, TurboWindows::Edges& ends) const {
    PathCost* kept = all_.forward.data();
    Costs costs = load_edge(starts, window_);
    for (int stride = window_ + first_step * kRow; stride < end_; stride += kStrideCells) {
      if (kKeep && stride == end_ - run_up_cells_) store_edge(costs, own().forward_marks, window_);
      HWY_UNROLL(1)
      for (std::ptrdiff_t cell = stride; cell < stride + kStrideCells; cell += kRow) {
        if constexpr (kKeep) {
          HWY_UNROLL(8)
          for (int state = 0; state < kStates; ++state, kept += kLanes)
            hn::Store(costs[state], kCostTag, kept);
        }
        step_forward(costs, branches_at(cell));
      }
      normalise(costs);
    }
    store_edge(costs, ends, window_ + 1);
  }

  /// The backward run-up, from `starts` to the near edges.
  void backward(const TurboWindows::Edges& starts) const {
    Costs costs = load_edge(starts, window_ + 1);
    for (int stride = window_ + run_up_cells_ - kStrideCells; stride >= 0; stride -= kStrideCells) {
      HWY_UNROLL(1)
      for (std::ptrdiff_t cell = stride + kStrideCells - kRow; cell >= stride; cell -= kRow) {
        step_backward(costs, branches_at(cell), [](int, Cost, Cost) HWY_ATTR {});
      }
      normalise(costs);
    }
    store_edge(costs, own().backward_edges, window_);
  }

  /// The whole backward recursion, which sends the extrinsic values. They are interleaved by plain
  /// loads and stores, a stride later, which keeps the scalar units busy beside the vector units.
  void reply(std::int16_t gain_q15) const {
    const PathCost* kept = all_.forward.data() + all_.cut->steps * kStates * kLanes;
    Costs costs = load_edge(own().backward_edges, window_ + 1);
    for (std::ptrdiff_t stride = end_ - kStrideCells; stride >= 0; stride -= kStrideCells) {
      const int lanes_to_send = stride + kStrideCells < end_ ? used_lanes_ : 0;
      HWY_UNROLL(1)
      for (std::ptrdiff_t cell = stride + kStrideCells - kRow; cell >= stride; cell -= kRow) {
        kept -= kStates * kLanes;
        const Branches<kExtra> branches = branches_at(cell);
        Cost best_zero;
        Cost best_one;
        step_backward(costs, branches, [&](int state, Cost zero, Cost one) HWY_ATTR {
          const Cost before = hn::Load(kCostTag, kept + state * kLanes);
          const Cost via_zero = hn::SaturatedAdd(before, zero);
          const Cost via_one = hn::SaturatedAdd(before, one);
          best_zero = state == 0 ? via_zero : hn::Min(best_zero, via_zero);
          best_one = state == 0 ? via_one : hn::Min(best_one, via_one);
        });
        const Soft value = scaled(extrinsic_value(best_zero, best_one, branches.input), gain_q15);
        hn::Store(plus_systematic(value, cell), kSoftTag, &own().sent[cell]);
        send(cell + kStrideCells, lanes_to_send);
      }
      normalise(costs);
      if (stride == window_ + run_up_cells_) store_edge(costs, own().backward_marks, window_ + 1);
    }
    store_edge(costs, own().backward_edges, window_);
    for (int cell = window_; cell < kStrideCells; cell += kRow) send(cell, used_lanes_);
  }

 private:
  TurboWindows::Constituent& own() const { return all_.constituents[kConstituent]; }

  HWY_INLINE void send(std::ptrdiff_t cell, int lanes) const {
    constexpr int kBunch = std::min(kLanes, 8);
    SoftByte* received = all_.constituents[1 - kConstituent].received.data();
    const SoftByte* values = own().sent.data() + cell;
    const std::uint16_t* partners = partners_ + cell;
    if constexpr (kLanes == 1) {
      if (lanes > 0) received[*partners] = *values;
      return;
    }
    HWY_UNROLL(4)
    for (int first = 0; first < kLanes; first += kBunch) {
      if (first >= lanes) break;
      // Two at a time, as the loads are the bottleneck.
      HWY_UNROLL(4)
      for (int lane = first; lane < first + kBunch; lane += 2) {
        std::uint16_t two_values = 0;
        std::uint32_t two_partners = 0;
        std::memcpy(&two_values, values + lane, sizeof two_values);
        std::memcpy(&two_partners, partners + lane, sizeof two_partners);
        received[two_partners & 0xffff] = static_cast<SoftByte>(two_values);
        received[two_partners >> 16] = static_cast<SoftByte>(two_values >> 8);
      }
    }
  }

  HWY_INLINE Branches<kExtra> branches_at(std::ptrdiff_t cell) const {
    return {plus_systematic(hn::Load(kSoftTag, &own().received[cell]), cell),
            hn::Load(kSoftTag, &own().parity[cell]),
            kExtra ? hn::Load(kSoftTag, &own().extra_parity[cell]) : hn::Zero(kSoftTag)};
  }

  HWY_INLINE Soft plus_systematic(Soft value, std::ptrdiff_t cell) const {
    if (kConstituent != 0) return value;
    return hn::SaturatedAdd(value, hn::Load(kSoftTag, &all_.systematic[cell]));
  }

  TurboWindows& all_;
  const std::uint16_t* partners_;
  int window_;
  int end_;
  int run_up_cells_;
  int used_lanes_;
};

template <int kConstituent, bool kExtra, bool kReply>
HWY_NOINLINE HWY_FLATTEN void sweep(TurboWindows& all, std::int16_t gain_q15) {
  TurboWindows::Constituent& own = all.constituents[kConstituent];
  // No window may see an edge of this same sweep, or results would depend on the vector width.
  TurboWindows::Edges forward_ends = own.forward_edges;
  for (int window = 0; window < all.cut->windows; window += kLanes) {
    const WindowGroup<kConstituent, kExtra> group(all, window);
    if constexpr (kReply) {
      group.template forward<true>(own.forward_edges, 0, forward_ends);
      group.reply(gain_q15);
    } else {
      const int skipped = all.cut->steps - all.run_up_steps;
      group.template forward<false>(skipped > 0 ? own.forward_marks : own.forward_edges, skipped,
                                    forward_ends);
      group.backward(skipped > 0 ? own.backward_marks : own.backward_edges);
    }
  }
  own.forward_edges = forward_ends;
  // An idle lane has written over the end of the trellis.
  for (int state = 0; state < kStates; ++state) {
    own.backward_edges[state][all.cut->windows] = state == 0 ? 0 : TurboWindows::kImpossible;
  }
}

template <int kConstituent, bool kExtra>
void run_constituent(TurboWindows& all, float gain) {
  const auto gain_q15 = static_cast<std::int16_t>(gain * INT16_MAX);
  if (all.cut->windows > 1) sweep<kConstituent, kExtra, false>(all, gain_q15);
  sweep<kConstituent, kExtra, true>(all, gain_q15);
}

}  // namespace

void turbo_pass(TurboWindows& all, int constituent, float gain) {
  if (constituent == 0) {
    (all.has_extra ? run_constituent<0, true> : run_constituent<0, false>)(all, gain);
  } else {
    (all.has_extra ? run_constituent<1, true> : run_constituent<1, false>)(all, gain);
  }
}

}  // namespace utralab::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace utralab {

HWY_EXPORT(turbo_pass);

void run_turbo_pass(TurboWindows& windows, int constituent, float gain) {
  HWY_DYNAMIC_DISPATCH(turbo_pass)(windows, constituent, gain);
}

}  // namespace utralab
#endif
