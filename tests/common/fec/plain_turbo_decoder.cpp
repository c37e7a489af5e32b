#include "tests/common/fec/plain_turbo_decoder.h"

#include <algorithm>
#include <array>
#include <numeric>

#include "common/fec/turbo_interleaver.h"

namespace utralab {
namespace {

using turbo_trellis::kStates;
using turbo_trellis::next_state;
using PlainMetrics = std::array<float, kStates>;

constexpr float kNever = -1e30F;
constexpr PlainMetrics kInStateZero = {0, kNever, kNever, kNever, kNever, kNever, kNever, kNever};

}  // namespace

float PlainStep::branch(int state, int bit) const {
  return (bit != 0 ? -input : 0) - (turbo_trellis::parity(state, bit) != 0 ? parity : 0);
}

std::vector<float> plain_posteriors(const std::vector<PlainStep>& steps) {
  std::vector<PlainMetrics> forward(steps.size() + 1, kInStateZero);
  for (std::size_t i = 0; i < steps.size(); ++i) {
    PlainMetrics next;
    next.fill(kNever);
#pragma GCC unroll 8
    for (int state = 0; state < kStates; ++state) {
      for (int bit = 0; bit < 2; ++bit) {
        float& best = next[next_state(state, bit)];
        best = std::max(best, forward[i][state] + steps[i].branch(state, bit));
      }
    }
    forward[i + 1] = next;
  }
  std::vector<float> posteriors(steps.size());
  PlainMetrics backward = kInStateZero;
  for (std::size_t i = steps.size(); i-- > 0;) {
    const PlainMetrics after = backward;
    float best_zero = kNever;
    float best_one = kNever;
#pragma GCC unroll 8
    for (int state = 0; state < kStates; ++state) {
      const float zero = steps[i].branch(state, 0) + after[next_state(state, 0)];
      const float one = steps[i].branch(state, 1) + after[next_state(state, 1)];
      backward[state] = std::max(zero, one);
      best_zero = std::max(best_zero, forward[i][state] + zero);
      best_one = std::max(best_one, forward[i][state] + one);
    }
    posteriors[i] = best_zero - best_one;
  }
  return posteriors;
}

std::vector<Bit> plain_turbo_decode(TurboStreams<const SoftBit> in) {
  const std::size_t size = in.systematic.size() - kTurboTailBitsPerStream;
  std::array order = {std::vector<std::uint16_t>(size), std::vector<std::uint16_t>(size)};
  std::iota(order[0].begin(), order[0].end(), 0);
  turbo_interleaver(order[1]);

  std::vector<float> prior(size);
  std::vector<Bit> block(size);
  std::vector<PlainStep> steps(size + turbo_trellis::kTailSteps);
  for (std::size_t pass = 0; pass < 16; ++pass) {
    const std::vector<std::uint16_t>& source = order[pass % 2];
    for (std::size_t i = 0; i < size; ++i) {
      steps[i].input = prior[source[i]] + static_cast<float>(in.systematic[source[i]]);
      steps[i].parity = (pass % 2 == 0 ? in.parity1 : in.parity2)[i];
    }
    for (std::size_t i = size, tail = 3 * size + pass % 2 * 6; i < steps.size(); ++i) {
      steps[i].input = in.serial(tail++);
      steps[i].parity = in.serial(tail++);
    }
    const std::vector<float> posteriors = plain_posteriors(steps);
    for (std::size_t i = 0; i < size; ++i) {
      prior[source[i]] = 0.75F * (posteriors[i] - steps[i].input);
      block[source[i]] = posteriors[i] < 0 ? 1 : 0;
    }
  }
  return block;
}

}  // namespace utralab
