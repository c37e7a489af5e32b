// Puts one node's samples on the air, without overwriting any that a receiver still needs.
#pragma once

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
  /// Lets lockstep receivers run on without this writer, until it next makes room.
  void fall_silent() { seat_.sent.set(kForever); }
  /// Lets them run on up to `sample`. Nothing more may be written before it.
  void settle_until(SampleTime sample);

 private:
  bool wait_until_read(SampleTime end, Deadline deadline);

  Air& air_;
  Seat& seat_;
  StreamTuning transmission_;
};

}  // namespace utralab
