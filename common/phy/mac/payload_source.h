// What the Node B has for one UE, as MAC-ehs PDUs.
#pragma once

#include <limits>
#include <span>

#include "common/base/bits.h"

namespace utralab {

inline constexpr int kFullBuffer = std::numeric_limits<int>::max();

class PayloadSource {
 public:
  virtual ~PayloadSource() = default;

  /// For the core's thread: the size of a block that would take all that waits, or kFullBuffer.
  virtual int waiting_bits() const = 0;
  /// For the coding worker: fills a new block of kMinBlockBits to kMaxBlockBits, whatever waits.
  /// Returns the bytes in its SDUs.
  virtual int fill(int tsn, std::span<Bit> block) = 0;
};

}  // namespace utralab
