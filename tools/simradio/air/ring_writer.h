// Puts one node's samples on the air, without overwriting any that a receiver still needs.
#pragma once

#include <optional>
#include <span>

#include "tools/simradio/air/air.h"

namespace utralab {

class RingWriter {
 public:
  /// In lockstep, receivers wait for this writer from the node's present on.
  RingWriter(Air& air, const StreamTuning& transmission);

  /// Receivers apply a new carrier or gain to all that they have yet to read. A new rate drops it.
  void describe(const StreamTuning& transmission);

  /// Readies the ring for `samples`, which follow all earlier ones; a gap between is silence. False
  /// if the deadline comes first.
  bool make_room(SampleRange samples, Deadline deadline);
  /// Adds the samples that make_room() was last asked for, as TransmitRing::append does.
  template <class Fill>
  void write(int count, Fill fill) {
    seat_.ring.append(transmission_.end.antennas, count, fill);
    settle_until(seat_.ring.held().end);
  }
  /// The same, with each antenna's samples so many early. Those of an antenna with no value are
  /// lost.
  template <class Fill>
  void write_skewed(int count, std::span<const std::optional<int>> early_samples, Fill fill) {
    const int antennas = transmission_.end.antennas;
    append_silence(count);
    const SampleTime end = seat_.ring.held().end;
    int most_early = 0;
    for (int antenna = 0; antenna < antennas; ++antenna) {
      const int early = early_samples[antenna].value_or(count);
      if (early_samples[antenna])
        seat_.ring.replace(antenna, {end - count - early, end - early}, fill);
      most_early = std::max(most_early, early);
    }
    settle_until(end - most_early);
  }
  /// Lets lockstep receivers run on without this writer, until it next makes room.
  void fall_silent();
  /// Lets them run on up to `sample`. Nothing more may be written before it.
  void settle_until(SampleTime sample);

 private:
  void append_silence(int count);
  bool wait_until_read(SampleTime end, Deadline deadline);

  Air& air_;
  Seat& seat_;
  StreamTuning transmission_;
  bool silent_ = false;
};

}  // namespace utralab
