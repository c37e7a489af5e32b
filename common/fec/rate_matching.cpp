#include "common/fec/rate_matching.h"

#include <algorithm>
#include <stdexcept>

#include "common/fec/soft_sums.h"

namespace utralab {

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

void RateMatcher::select(std::span<const Bit> in, std::span<Bit> out, int stride) const {
  const RateMatcher pattern = *this;  // A store of a Bit might alias the members, but not this.
  if (input_bits_ == output_bits_ && stride == 1) {
    std::copy_n(in.begin(), input_bits_, out.begin());
    return;
  }
#pragma GCC unroll 4
  for (int n = 0; n < pattern.output_bits_; ++n) out[n * stride] = in[pattern.source_of(n)];
}

void RateMatcher::accumulate(std::span<const SoftBit> received, std::span<SoftBit> sums,
                             int stride) const {
  if (input_bits_ == output_bits_) {
    add_soft_bits(received.data(), stride, sums.first(output_bits_));
    return;
  }
#pragma GCC unroll 4
  for (int n = 0; n < output_bits_; ++n) {
    SoftBit& sum = sums[source_of(n)];
    const int exact = sum + received[n * stride];
    if (exact >= -kSoftSumLimit && exact <= kSoftSumLimit) [[likely]] {
      sum = static_cast<SoftBit>(exact);
    } else {
      sum = exact < 0 ? -kSoftSumLimit : kSoftSumLimit;
    }
  }
}

void RateMatcher::depuncture(std::span<const SoftBit> received, std::span<SoftBit> out,
                             int first_input) const {
  if (input_bits_ == output_bits_) {
    std::ranges::copy(received.subspan(first_input, out.size()), out.begin());
    return;
  }
  std::ranges::fill(out, SoftBit{0});
  const int end = outputs_before(first_input + static_cast<int>(out.size()));
#pragma GCC unroll 4
  for (int n = outputs_before(first_input); n < end; ++n) {
    out[source_of(n) - first_input] = received[n];
  }
}

int RateMatcher::outputs_before(int input) const {
  if (output_bits_ == 0) return 0;
  const std::int64_t distance = (std::int64_t{input} << kFractionBits) - start_;
  return static_cast<int>(
      std::clamp<std::int64_t>((distance + slope_ - 1) / slope_, 0, output_bits_));
}

}  // namespace utralab
