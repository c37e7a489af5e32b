// The decoder of the turbo code of TS 25.212 4.2.3.2.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/base/bits.h"
#include "common/fec/turbo_code.h"

namespace utralab {

class TurboDecoder {
 public:
  struct Result {
    int iterations;
    bool converged;
  };

  TurboDecoder();
  Result decode(TurboStreams<const SoftBit> in, std::span<Bit> out, int max_iterations = 8,
                bool stop_early = true);

 private:
  std::vector<std::uint16_t> order_;
  std::vector<float> prior_;
  std::vector<float> forward_;
};

}  // namespace utralab
