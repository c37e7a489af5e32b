// The latest samples of one transmitter, in shared memory, indexed by the transmitter's own time.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <span>

#include "tools/channel/radio_link.h"
#include "tools/simradio/streams/sample_kernels.h"

namespace utralab {

/// One writer and any number of readers. The writer learns from Air when it may overwrite. Samples
/// have 16 bits, as on a USRP's wire, which also halves the traffic between cores.
class TransmitRing {
 public:
  static constexpr int kSamples = 1 << 20;
  /// On the live clock, how far a receiver may fall behind: 102 ms at 7.68 Msps. The rest of the
  /// ring is the transmitter's buffer.
  static constexpr int kReceiveBufferSamples = kSamples / 4 * 3;

  /// Leaves the samples' pages untouched, so that a ring nobody uses costs no memory.
  TransmitRing() {}  // NOLINT(modernize-use-equals-default)

  SampleRange held() const;
  std::span<std::byte> storage(int antennas);

  /// Drops all samples. The next one to be written is `first`.
  void restart(SampleTime first);
  /// Adds `count` samples. `fill(antenna, offset, part)` writes those from `offset` on to `part`.
  template <class Fill>
  void append(int antennas, int count, Fill fill) {
    const SampleTime end = end_;
    for (int antenna = 0; antenna < antennas; ++antenna) replace(antenna, {end, end + count}, fill);
    end_ = end + count;
  }
  /// The same for one antenna, over samples that no receiver has reached.
  template <class Fill>
  void replace(int antenna, SampleRange range, Fill fill) {
    for_each_part(range, [&](int offset, int index, int size) {
      fill(antenna, offset, std::span(samples_[antenna]).subspan(index, size));
    });
  }

  /// Copies from time `first` on, with silence for what the ring does not hold. Returns false, and
  /// writes nothing, if all of it is silence.
  bool read(SampleTime first, Signals out) const;

 private:
  /// Cuts `range` where the ring wraps.
  template <class Visit>
  static void for_each_part(SampleRange range, Visit visit) {
    const int index = floor_mod(range.first, kSamples);
    const int before_wrap = std::min(range.size(), kSamples - index);
    visit(0, index, before_wrap);
    if (before_wrap < range.size()) visit(before_wrap, 0, range.size() - before_wrap);
  }

  static constexpr std::size_t kPageBytes = 4096;

  std::atomic<SampleTime> first_ = 0;
  std::atomic<SampleTime> end_ = 0;
  alignas(kPageBytes) std::array<std::array<WireSample, kSamples>, kMaxAntennas> samples_;
};

}  // namespace utralab
