// Lays the HS-DPCCH's two fields on the uplink's symbols (TS 25.211 5.2.1).
#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "common/phy/physical/link_timing.h"
#include "common/phy/transport/hsdpcch_power.h"

namespace utralab {

class HsdpcchWriter {
 public:
  template <int Bits>
  struct Field {
    std::array<Bit, Bits> bits{};
    float amplitude = kHsdpcchAmplitude;  ///< Over the DPCCH's.
  };
  /// Empty for silence.
  using AnswerField = std::optional<Field<hsdpcch::kAckBits>>;
  using ReportField = std::optional<Field<hsdpcch::kCqiBits>>;

  void reset() { levels_ = {}; }

  /// Over the DPCCH's amplitude. Symbols come in order. A field is asked for with its first bit,
  /// which is as late as can be: `answer_for(subframe)` gives an AnswerField, and `report_for` a
  /// ReportField.
  float level(Symbol symbol, auto answer_for, auto report_for) {
    const auto [subframe, bit] = hsdpcch_position(symbol);
    // A field whose start the radio lost stays silent.
    if (std::exchange(subframe_, subframe) != subframe) reset();
    if (bit == 0) write(bit, answer_for(subframe));
    if (bit == hsdpcch::kAckBits) write(bit, report_for(subframe));
    return levels_[bit];
  }

 private:
  void write(int first_bit, const auto& field) {
    if (!field) return;
    std::ranges::transform(field->bits, &levels_[first_bit],
                           [&](Bit bit) { return field->amplitude * bit_level(bit); });
  }

  Subframe subframe_;
  std::array<float, hsdpcch::kBits> levels_{};
};

}  // namespace utralab
