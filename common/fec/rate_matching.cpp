#include "common/fec/rate_matching.h"

#include <algorithm>
#include <limits>
#include <stdexcept>

namespace utralab {
namespace {

SoftBit saturating_sum(SoftBit a, SoftBit b) {
  constexpr int kLimit = std::numeric_limits<SoftBit>::max();
  return static_cast<SoftBit>(std::clamp(a + b, -kLimit, kLimit));
}

}  // namespace

// With d = a * output_bits, the loop has sent floor((m * d + c) / e_plus) bits after m inputs,
// where c is e_ini - 1 when it punctures and e_plus - e_ini when it repeats. So output n copies
// input floor((n * e_plus + e_plus - 1 - c) / d). Both fractions are rounded up, by less than 1 / d
// in all.
RateMatcher::RateMatcher(int input_bits, int output_bits, int a, int e_ini)
    : input_bits_(input_bits), output_bits_(output_bits) {
  if (input_bits < 1 || input_bits > kMaxBits || output_bits < 0 || output_bits > kMaxBits ||
      a < 1 || a > 2 || e_ini < 1 || e_ini > a * input_bits) {
    throw std::invalid_argument("rate matching parameters are out of range");
  }
  if (output_bits == 0) return;
  const std::int64_t e_plus = a * input_bits;
  const std::int64_t d = a * output_bits;
  const std::int64_t lead = output_bits <= input_bits ? e_plus - e_ini : e_ini - 1;
  start_ = ((lead << kFractionBits) + d - 1) / d;
  slope_ = ((e_plus << kFractionBits) + d - 1) / d;
}

// The loops work on a copy of the pattern, which no store through `out` can alias.
void RateMatcher::select(std::span<const Bit> in, std::span<Bit> out, int stride) const {
  const RateMatcher pattern = *this;
  if (input_bits_ == output_bits_ && stride == 1) {
    std::copy_n(in.begin(), input_bits_, out.begin());
    return;
  }
#pragma GCC unroll 4
  for (int n = 0; n < pattern.output_bits_; ++n) out[n * stride] = in[pattern.source_of(n)];
}

void RateMatcher::accumulate(std::span<const SoftBit> received, std::span<SoftBit> sums,
                             int stride) const {
  if (input_bits_ == output_bits_ && stride == 1) {
    for (int n = 0; n < output_bits_; ++n) sums[n] = saturating_sum(sums[n], received[n]);
    return;
  }
  for (int n = 0; n < output_bits_; ++n) {
    SoftBit& sum = sums[source_of(n)];
    sum = saturating_sum(sum, received[n * stride]);
  }
}

void RateMatcher::depuncture(std::span<const SoftBit> received, std::span<SoftBit> out) const {
  if (input_bits_ == output_bits_) {
    std::copy_n(received.begin(), input_bits_, out.begin());
    return;
  }
  std::fill_n(out.begin(), input_bits_, SoftBit{0});
#pragma GCC unroll 4
  for (int n = 0; n < output_bits_; ++n) out[source_of(n)] = received[n];
}

}  // namespace utralab
