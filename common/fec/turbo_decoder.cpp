#include "common/fec/turbo_decoder.h"

#include <algorithm>
#include <array>

#include "common/fec/turbo_interleaver.h"

namespace utralab {

TurboDecoder::TurboDecoder()
    : order_(kMaxTurboBlockBits),
      prior_(kMaxTurboBlockBits),
      forward_(8 * (kMaxTurboBlockBits + 4)) {}

TurboDecoder::Result TurboDecoder::decode(TurboStreams<const SoftBit> in, std::span<Bit> out,
                                          int max_iterations, bool stop_early) {
  namespace trellis = turbo_trellis;
  const int size = static_cast<int>(out.size());
  check_turbo_sizes(size, in.systematic.size(), in.parity1.size(), in.parity2.size());
  turbo_interleaver(std::span(order_).first(size));
  std::ranges::fill(prior_, 0.0F);
  for (int iteration = 1;; ++iteration) {
    int changes = 0;
    for (int half = 0; half < 2; ++half) {
      const auto at = [&](int i) { return half == 0 ? i : order_[i]; };
      const auto branch = [&](int i, int state, int input) {
        const int tail = 3 * size + 6 * half + 2 * (i - size);
        const float x = i < size ? in.systematic[at(i)] + prior_[at(i)] : in.serial(tail);
        const float z = i < size ? (half == 0 ? in.parity1 : in.parity2)[i] : in.serial(tail + 1);
        return -(input != 0 ? x : 0) - (trellis::parity(state, input) != 0 ? z : 0);
      };
      std::ranges::fill(forward_, -1e30F);
      forward_[0] = 0;
      for (int i = 0; i < size; ++i)
        for (int b = 0; b < 16; ++b) {
          float& next = forward_[8 * i + 8 + trellis::next_state(b / 2, b % 2)];
          next = std::max(next, forward_[8 * i + b / 2] + branch(i, b / 2, b % 2));
        }
      std::array<float, 8> after{}, before{};
      std::fill(after.begin() + 1, after.end(), -1e30F);
      changes = 0;
      for (int i = size + 2; i >= 0; --i, after = before) {
        std::array best = {-1e30F, -1e30F};
        before.fill(-1e30F);
        for (int b = 0; b < 16; ++b) {
          const float path = branch(i, b / 2, b % 2) + after[trellis::next_state(b / 2, b % 2)];
          before[b / 2] = std::max(before[b / 2], path);
          best[b % 2] = std::max(best[b % 2], path + forward_[8 * i + b / 2]);
        }
        if (i >= size) continue;
        const float total = best[0] - best[1];
        prior_[at(i)] = 0.75F * (total - prior_[at(i)] - in.systematic[at(i)]);
        changes += total == 0 || out[at(i)] != (total < 0);
        out[at(i)] = total < 0;
      }
    }
    if ((stop_early && changes == 0) || iteration >= max_iterations)
      return {iteration, changes == 0};
  }
}

}  // namespace utralab
