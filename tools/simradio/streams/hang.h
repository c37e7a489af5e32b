// A stream that makes no progress, and reports nothing, until the host restarts it.
#pragma once

#include <algorithm>
#include <optional>

#include "tools/simradio/node.h"

namespace utralab {

class Hang {
 public:
  /// The faults before the node's present are passed over.
  Hang(Node& node, FaultKind kind) : node_(node), faults_(node.faults({kind})) {
    faults_.next(node.air().now_s());
  }

  /// Whether the stream hangs once it has got to `air_s`.
  bool holds_at(double air_s) {
    if (!fault_ && (fault_ = faults_.take_due(air_s))) waited_until_s_ = air_s;
    return fault_.has_value();
  }
  /// Lets a call time out. In lockstep that moves the node's clock too, as nothing else would.
  void sit_out(double timeout_s) {
    sleep_until_deadline(deadline_after(timeout_s));
    if (node_.air().is_live()) return;
    // What another thread has yet to send for the time before the hang is not to be lost.
    node_.air().own_seat().sent.wait_for(fault_->start_s, deadline_after(1));
    waited_until_s_ += std::max(timeout_s, 0.0);
    node_.air().advance_to(waited_until_s_);
    node_.lose_transmission_until(waited_until_s_);
  }
  /// The host has restarted the stream, which helps once the fault's time is over.
  void restart() {
    if (fault_ && node_.air().now_s() >= fault_->end_s) fault_.reset();
  }
  bool holds() const { return fault_.has_value(); }

 private:
  Node& node_;
  FaultTrack faults_;
  std::optional<Fault> fault_;
  double waited_until_s_ = 0;
};

}  // namespace utralab
