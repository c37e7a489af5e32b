// The rate matching pattern (TS 25.212 4.2.7.5), in closed form.
#pragma once

#include <cstdint>
#include <span>

#include "common/base/bits.h"

namespace utralab {

/// Which input bit each output bit copies. The clause's error loop draws a straight line, so a
/// fixed-point slope gives the same pattern with no branch and in any order.
class RateMatcher {
 public:
  /// The slope is exact up to this many bits in or out.
  static constexpr int kMaxBits = 1 << 19;

  RateMatcher() = default;
  /// e_plus = a * input_bits and e_minus = a * |output_bits - input_bits|, where `a` is 1 or 2.
  /// `e_ini` is from 1 to e_plus.
  RateMatcher(int input_bits, int output_bits, int a, int e_ini);

  int output_bits() const { return output_bits_; }
  int source_of(int output) const {
    return static_cast<int>((start_ + output * slope_) >> kFractionBits);
  }

  /// Punctures or repeats `in`. Output bit n goes to out[n * stride].
  void select(std::span<const Bit> in, std::span<Bit> out, int stride = 1) const;
  /// The receiver's inverse: adds received[n * stride] to the sum of the bit that output n copies.
  /// Sums saturate at +-32767.
  void accumulate(std::span<const SoftBit> received, std::span<SoftBit> sums, int stride = 1) const;
  /// The inverse of puncturing alone: fills `out` with the input bits from `first_input` on, with
  /// 0 for those that were punctured.
  void depuncture(std::span<const SoftBit> received, std::span<SoftBit> out,
                  int first_input = 0) const;

 private:
  static constexpr int kFractionBits = 40;

  int outputs_before(int input) const;

  int input_bits_ = 0;
  int output_bits_ = 0;
  std::int64_t start_ = 0;
  std::int64_t slope_ = 0;
};

}  // namespace utralab
