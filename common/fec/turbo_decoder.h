// The decoder of the turbo code of TS 25.212 4.2.3.2: iterated max-log-MAP in 8-bit vectors.
#pragma once

#include <memory>
#include <span>

#include "common/base/bits.h"
#include "common/fec/turbo_code.h"

namespace utralab {

struct TurboWindows;

/// Only the constructor allocates. The result is the same on every instruction set.
class TurboDecoder {
 public:
  static constexpr int kMaxIterations = 1000;

  struct Result {
    int iterations;
    /// No bit was left in doubt. That is good evidence, but only a CRC proves a block right.
    bool converged;
  };

  TurboDecoder();
  TurboDecoder(TurboDecoder&&) noexcept;
  TurboDecoder& operator=(TurboDecoder&&) noexcept;
  ~TurboDecoder();

  /// Decodes a block of K = out.size() bits. Punctured bits are 0. Soft bits are scaled to 8 bits,
  /// block by block. With `stop_early` it ends once it has converged, which may be in the middle of
  /// an iteration, or when the block is hopeless.
  /// Throws InputError unless K is from 40 to 5114, each stream has K + 4 values and
  /// `max_iterations` is from 1 to kMaxIterations.
  Result decode(TurboStreams<const SoftBit> in, std::span<Bit> out, int max_iterations = 8,
                bool stop_early = true) {
    return decode(in, {}, out, max_iterations, stop_early);
  }
  /// The same for the rate 1/5 code, unless `extra` is empty.
  Result decode(TurboStreams<const SoftBit> in, ExtraParity<const SoftBit> extra,
                std::span<Bit> out, int max_iterations = 8, bool stop_early = true);

  /// About how many bits the last block was left in doubt of. A right block leaves few.
  int doubtful_bits() const { return doubtful_bits_; }

 private:
  int doubtful_bits_ = 0;
  std::unique_ptr<TurboWindows> windows_;
};

}  // namespace utralab
