// Short transforms for block filters. They work on planar samples and leave the bins in an order
// that costs nothing, which makes them 1.4 times as fast as `Fft`.
#pragma once

#include "common/base/signal.h"

namespace utralab {

/// Bin 8 (R e + r) + c of 64 R bins has the frequency r + R (8 (e - 3) + c), in cycles a transform.
/// So they run from -3/8 to 5/8 of the sample rate, eighth by eighth.
constexpr int block_fft_cycles(int size, int bin) {
  const int rounds = size / 64;
  return bin / 8 % rounds + rounds * (8 * (bin / (8 * rounds) - 3) + bin % 8);
}

class BlockFft {
 public:
  /// 320, 384, 512 or 768.
  explicit BlockFft(int size);

  int size() const { return twiddles_.size(); }
  /// Neither direction scales. `out` may be `in`.
  void forward(ConstSignal in, Signal out);
  void inverse(ConstSignal in, Signal out);

 private:
  SignalBuffer twiddles_;  ///< Between the first pass and the 64-point ones, and within those.
  SignalBuffer between_;
};

}  // namespace utralab
