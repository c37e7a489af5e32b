// Scrambling codes, TS 25.213 4.3.2.2 (uplink) and 5.2.2 (downlink). Chips have unit power.
#pragma once

#include <cstdint>
#include <span>

#include "common/base/bits.h"
#include "common/base/signal.h"

namespace utralab {

inline constexpr int kPrimaryScramblingCodes = 512;
inline constexpr int kCodesPerGroup = 8;

/// One frame of a primary code. select() does not allocate, so a core can change cell.
class DownlinkScramblingCode {
 public:
  explicit DownlinkScramblingCode(int primary_code = 0);

  void select(int primary_code);
  ConstSignal chips() const { return chips_[0]; }

 private:
  std::span<const Bit> x_;
  std::span<const Bit> y_;
  SignalBuffer chips_;
};

/// One frame of the long code with this 24-bit number.
SignalBuffer uplink_scrambling_code(std::uint32_t number);

}  // namespace utralab
