// A combiner and a splitter that join all of a node's transmit ports to all of its receive ports.
#pragma once

#include "tools/simradio/air/air.h"

namespace utralab {

class LoopbackCable {
 public:
  explicit LoopbackCable(const Seat& own_seat);

  /// Adds what the node has sent to `received`, at most a packet from time `first`, if both sides
  /// have one rate and one carrier. It does not wait: what is yet to be sent is silence.
  void add_to(const RadioEnd& receiver, SampleTime first, Signals received);

 private:
  const Seat& seat_;
  SignalBuffer sent_;
};

}  // namespace utralab
