// OVSF channelisation codes (TS 25.213 4.3.1.1), and the grid on which the downlink is assembled.
#pragma once

#include <array>

#include "common/base/signal.h"

namespace utralab {

/// Cch,SF,k. The spreading factor is a power of two up to 512.
struct ChannelCode {
  int spreading_factor = 1;
  int index = 0;

  constexpr float chip(int i) const {
    unsigned flips = 0;
    for (int bit = 1; bit < spreading_factor; bit *= 2) {
      flips += (index & bit) != 0 && (i & spreading_factor / (2 * bit)) != 0 ? 1 : 0;
    }
    return flips % 2 == 0 ? 1.0F : -1.0F;
  }
  bool operator==(const ChannelCode&) const = default;
};

/// A grid is the downlink before SF16 spreading: element 16 r + k is the r-th symbol of code
/// Cch,16,k. So it has one element a chip, and spread() turns it into chips.
/// A longer code is a pattern of signs down one column.
inline constexpr int kGridCodes = 16;

/// A channel with a spreading factor of 16 or more, as it lies on the grid.
class GridChannel {
 public:
  constexpr explicit GridChannel(ChannelCode code)
      : rows_(code.spreading_factor / kGridCodes), column_(code.index / rows_) {
    const ChannelCode pattern{rows_, code.index % rows_};
    for (int row = 0; row < rows_; ++row) signs_[row] = pattern.chip(row);
  }

  int column() const { return column_; }
  int spreading_factor() const { return rows_ * kGridCodes; }

  /// Adds the n-th symbol from the start of `grid`, with the amplitude that each chip will have.
  void add(Signal grid, int n, Complex symbol) const {
    for (int row = 0; row < rows_; ++row) grid.add(element(n, row), signs_[row] * symbol);
  }

  Complex despread(ConstSignal grid, int n) const {
    Complex sum;
    for (int row = 0; row < rows_; ++row) sum += signs_[row] * grid[element(n, row)];
    return sum / static_cast<float>(rows_);
  }

 private:
  int element(int n, int row) const { return (n * rows_ + row) * kGridCodes + column_; }

  int rows_;
  int column_;
  std::array<float, 512 / kGridCodes> signs_{};
};

}  // namespace utralab
