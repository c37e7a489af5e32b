// The registers of one channel of a DUC or a DDC (duc_block_control.cpp, ddc_block_control.cpp).
#pragma once

#include <algorithm>
#include <cmath>

#include "tools/emulator/wire/chdr.h"
#include "tools/simradio/node.h"

namespace utralab::emulator {

class RateConverter {
 public:
  static constexpr std::uint32_t kChannelBytes = 2048;

  explicit RateConverter(Side side) : side_(side) {}

  static std::uint32_t read(std::uint32_t address) {
    constexpr std::uint32_t kVersion = 0x0000'0001;
    constexpr std::uint32_t kHalfBands = 3;
    constexpr std::uint32_t kMaxCicFactor = 255;
    return address == 0 ? kVersion : address == 8 ? kHalfBands : address == 16 ? kMaxCicFactor : 0;
  }

  /// With `slips`, a new factor comes out one too high.
  void write(std::uint32_t address, std::uint32_t value, bool slips) {
    constexpr std::uint32_t kMaxFactor = 2040;
    const bool is_duc = side_ == Side::tx;
    const std::uint32_t setting = address / 8;
    if (setting == (is_duc ? 129 : 128)) {
      factor_ = static_cast<int>(std::clamp(value, 1U, kMaxFactor)) + int{slips};
    } else if (setting == (is_duc ? 131 : 134)) {
      const double cic_gain = std::pow(std::max(bit_field(value, 0, 8), 1U), is_duc ? 3 : 4);
      filter_gain_ = (is_duc ? 1 : 2) * cic_gain / std::exp2(std::ceil(std::log2(cic_gain)));
    } else if (setting == 132) {
      shift_cycles_ = static_cast<std::int32_t>(value) * 0x1p-32;
    } else if (setting == 133) {
      scale_ = bit_field(value, 0, 18) * 0x1p-15;
    }
  }

  /// Master-clock ticks in a sample.
  int factor() const { return factor_; }
  float amplitude() const { return static_cast<float>(filter_gain_ * scale_); }
  /// The carrier's distance above the local oscillator.
  double shift_hz(double clock_hz) const {
    return (side_ == Side::tx ? 1 : -1) * shift_cycles_ * clock_hz;
  }

 private:
  Side side_;
  int factor_ = 1;
  double filter_gain_ = 1;
  double scale_ = 1;
  double shift_cycles_ = 0;  ///< In each tick.
};

}  // namespace utralab::emulator
