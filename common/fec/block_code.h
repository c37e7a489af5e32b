// A short linear block code, such as those of the TFCI (TS 25.212 4.3.3) and the CQI (4.7).
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/base/bits.h"

namespace utralab {

/// Only the constructor allocates. Sizes and values out of range throw InputError.
class BlockCode {
 public:
  static constexpr int kMaxCodedBits = 32;
  static constexpr int kMaxValueBits = 12;

  struct Decision {
    int value;
    /// The sum of soft[i] * bit_level(bit i of the value's code word).
    float correlation;
  };

  /// `basis_rows` is the table as the standard prints it, with one row for each coded bit: bit n
  /// of row i is M(i, n). Bit n of a value is the information bit a(n).
  BlockCode(std::span<const std::uint16_t> basis_rows, int value_bits);

  int coded_bits() const { return coded_bits_; }
  int value_count() const { return static_cast<int>(code_words_.size()); }

  /// `out` has coded_bits().
  void encode(int value, std::span<Bit> out) const;

  /// The most likely value, or the lowest of equals. Soft bits are positive for a 0. If there are
  /// fewer than coded_bits(), the rest count as unknown.
  Decision decode(std::span<const float> soft) const { return decode(soft, 0, value_count() - 1); }
  /// The same among the values from `first_value` to `last_value`, both included.
  Decision decode(std::span<const float> soft, int first_value, int last_value) const;

 private:
  int coded_bits_;
  std::vector<std::uint32_t> code_words_;  // By value, with the first bit lowest.
};

}  // namespace utralab
