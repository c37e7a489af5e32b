// The TFCI's (32,10) code (TS 25.212 4.3.3), as the 30 bits a frame that the uplink carries, and
// the downlink from SF 128 up (4.3.5.1). Slot n has bits 2n and 2n + 1.
#pragma once

#include <span>

#include "common/base/bits.h"
#include "common/fec/block_code.h"

namespace utralab {

inline constexpr int kTfciFrameBits = 30;
inline constexpr int kTfciValues = 1024;

/// Only the constructor allocates. Values out of range throw InputError.
class TfciCode {
 public:
  TfciCode();

  void encode(int tfci, std::span<Bit, kTfciFrameBits> out) const { code_.encode(tfci, out); }

  /// The most likely of the first `combinations` values.
  int decode(std::span<const SoftBit, kTfciFrameBits> soft, int combinations = kTfciValues) const;

 private:
  BlockCode code_;
};

}  // namespace utralab
