#include "common/fec/viterbi_trellis.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/fec/viterbi_trellis_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace utralab::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

// Butterfly b leads from states 2b and 2b + 1 to states b and b + 128. Every generator taps both
// ends of the register, so its four branches share one metric, with either sign.
constexpr int kButterflies = kViterbiStates / 2;

// A branch is within 3 limits of zero, and any state reaches any other in 8 steps. So metrics
// spread over at most 48 limits, and drift by 12 more between normalisations: they fit 16 bits.
constexpr SoftBit kSoftLimit = 511;
constexpr std::size_t kStepsPerNormalisation = 4;

using Tag = hn::CappedTag<SoftBit, 32>;
using Vector = hn::Vec<Tag>;
constexpr Tag kTag;
constexpr int kLanes = hn::MaxLanes(kTag);

/// [output][b]: the level sent on the branch from state 2b to state b.
template <int kOutputs>
constexpr auto kLevels = [] {
  std::array<std::array<SoftBit, kButterflies>, kOutputs> levels{};
  for (int output = 0; output < kOutputs; ++output) {
    for (int b = 0; b < kButterflies; ++b) {
      levels[output][b] = convolutional_output(kOutputs, output, 2 * b) != 0 ? -1 : 1;
    }
  }
  return levels;
}();

#if HWY_TARGET == HWY_SCALAR
HWY_INLINE Vector even_lanes(Vector low, Vector /*high*/) { return low; }
HWY_INLINE Vector odd_lanes(Vector /*low*/, Vector high) { return high; }
HWY_INLINE void record(hn::Mask<Tag> odd_won, int state, ViterbiDecisions& decisions) {
  // States arrive in order, so eight shifts fill a byte.
  std::uint8_t& byte = decisions[state / 8];
  byte = static_cast<std::uint8_t>(byte >> 1 | hn::CountTrue(kTag, odd_won) << 7);
}
#else
HWY_INLINE Vector even_lanes(Vector low, Vector high) { return hn::ConcatEven(kTag, high, low); }
HWY_INLINE Vector odd_lanes(Vector low, Vector high) { return hn::ConcatOdd(kTag, high, low); }
HWY_INLINE void record(hn::Mask<Tag> odd_won, int state, ViterbiDecisions& decisions) {
  std::array<std::uint8_t, 8> bits;
  hn::StoreMaskBits(kTag, odd_won, bits.data());
  std::copy_n(bits.begin(), kLanes / 8, &decisions[state / 8]);
}
#endif

template <int kOutputs>
void run_steps(const SoftBit* soft, std::span<ViterbiDecisions> steps) {
  HWY_ALIGN std::array<std::array<SoftBit, kViterbiStates>, 2> metrics;
  // Sums saturate, so the states that cannot be reached yet may start from the very bottom.
  metrics[0].fill(INT16_MIN);
  metrics[0][0] = 0;

  for (std::size_t step = 0; step < steps.size(); ++step) {
    SoftBit* before = metrics[step % 2].data();
    SoftBit* after = metrics[1 - step % 2].data();
    if (step % kStepsPerNormalisation == 0) {
      const Vector reference = hn::Set(kTag, before[0]);
      for (int state = 0; state < kViterbiStates; state += kLanes) {
        hn::Store(hn::SaturatedSub(hn::Load(kTag, before + state), reference), kTag,
                  before + state);
      }
    }
    std::array<Vector, kOutputs> received;
    for (Vector& value : received)
      value = hn::Set(kTag, std::clamp<SoftBit>(*soft++, -kSoftLimit, kSoftLimit));

    for (int b = 0; b < kButterflies; b += kLanes) {
      Vector branch = hn::Zero(kTag);
      for (int output = 0; output < kOutputs; ++output) {
        branch = hn::Add(branch,
                         hn::Mul(received[output], hn::LoadU(kTag, &kLevels<kOutputs>[output][b])));
      }
      const Vector low = hn::Load(kTag, before + 2 * b);
      const Vector high = hn::Load(kTag, before + 2 * b + kLanes);
      const Vector even = even_lanes(low, high);
      const Vector odd = odd_lanes(low, high);

      const Vector zero_from_even = hn::SaturatedAdd(even, branch);
      const Vector zero_from_odd = hn::SaturatedSub(odd, branch);
      hn::Store(hn::Max(zero_from_even, zero_from_odd), kTag, after + b);
      record(hn::Gt(zero_from_odd, zero_from_even), b, steps[step]);

      const Vector one_from_even = hn::SaturatedSub(even, branch);
      const Vector one_from_odd = hn::SaturatedAdd(odd, branch);
      hn::Store(hn::Max(one_from_even, one_from_odd), kTag, after + kButterflies + b);
      record(hn::Gt(one_from_odd, one_from_even), kButterflies + b, steps[step]);
    }
  }
}

}  // namespace

void run_trellis(int outputs, std::span<const SoftBit> soft, std::span<ViterbiDecisions> steps) {
  if (outputs == 2) {
    run_steps<2>(soft.data(), steps);
  } else {
    run_steps<3>(soft.data(), steps);
  }
}

}  // namespace utralab::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace utralab {

HWY_EXPORT(run_trellis);

void run_viterbi_trellis(int outputs, std::span<const SoftBit> soft,
                         std::span<ViterbiDecisions> steps) {
  HWY_DYNAMIC_DISPATCH(run_trellis)(outputs, soft, steps);
}

}  // namespace utralab
#endif
