// What the power on each SF256 code tells about a cell's channels, with no list of them: the noise,
// from the idle codes, and a Wiener estimate of what the others carry.
//
// A shorter code lies on several of these, and a linear estimate need not know that it is one.
#pragma once

#include <array>

#include "common/base/air_time.h"
#include "common/phy/physical/antenna_ports.h"
#include "common/phy/physical/channel_code.h"

namespace utralab {

/// One value for each direction of RakeModel.
using DirectionPowers = std::array<float, kMaxAntennas>;

/// Where Cch,256 codes lie after to_long_codes(): under Cch,32,k if their place modulo this is
/// short_code_place(k).
inline constexpr int kShortCodes = 2 * kGridCodes;
constexpr int short_code_place(int sf32_code) { return sf32_code % 2 * kGridCodes + sf32_code / 2; }

/// Turns each 256 elements of a grid into one symbol of each SF256 code, scaled so that noise has
/// the power of a chip's. `out` may be `grid`.
void to_long_codes(ConstSignal grid, Signal out);

/// Replaces a grid by its Wiener estimate, given the noise power of a chip. Returns the share of
/// that noise which the estimate keeps.
float keep_signal(float noise_power, Signal grid);

/// Learns over some 20 ms which codes are idle.
class IdleCodes {
 public:
  void reset() { *this = {}; }
  /// These are never taken as idle. There is a flag for each short_code_place().
  void set_busy(const std::array<bool, kShortCodes>& busy) { busy_ = busy; }

  /// The noise power of a chip on each of `grids`, which must have the pilots removed. `scratch`
  /// is as long as they are.
  DirectionPowers measure_noise(ConstSignals grids, Signal scratch);
  /// From the latest measurement.
  void learn();

 private:
  using CodeValues = std::array<float, kSymbolChips>;

  bool is_busy(int code) const { return busy_[code % kShortCodes]; }

  std::array<bool, kShortCodes> busy_{};
  CodeValues ratios_{};       ///< Of each code's power to the noise's, in the latest measurement.
  CodeValues mean_ratios_{};  ///< The same in the long term.
  std::array<bool, kSymbolChips> idle_{};
  int learnt_ = 0;
};

}  // namespace utralab
