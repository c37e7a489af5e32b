// What passes between a running core and the control thread: snapshots out, and changes in.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <vector>

#include "common/radio/driver/core_feeder.h"
#include "common/runtime/core_snapshot.h"
#include "common/runtime/link_change.h"
#include "common/runtime/spsc_ring.h"

namespace utralab {

/// For each of the latest blocks: from its end on the air until the core has made the block that it
/// releases. The transmit lead must cover that time.
class TurnaroundLog {
 public:
  void add(float microseconds) { times_us_[count_++ % times_us_.size()] = microseconds; }
  void clear() { count_ = 0; }
  std::vector<float> recent_us() const {
    return {times_us_.begin(), times_us_.begin() + std::min(count_, times_us_.size())};
  }

 private:
  std::array<float, 1024> times_us_{};
  std::size_t count_ = 0;
};

struct EndSnapshot {
  Telemetry totals;
  CoreSnapshot core;
  SignalBuffer received{1, kBlockSamples};  ///< The first antenna's latest block.
  TurnaroundLog turnarounds;                ///< Since the snapshot before, if that was recent.
};

/// While nobody asks, the core's thread only tests two atomic words for each block.
class CoreWatch {
 public:
  /// Control thread: asks for a snapshot, and gives back the one before.
  void ask() {
    if (snapshots_.try_front() != nullptr) snapshots_.pop();
    asked_ = true;
  }
  /// Control thread: null until the core has answered.
  const EndSnapshot* answer() { return snapshots_.try_front(); }
  /// Control thread: the change must live until it is done, or the core has stopped.
  void submit(LinkChange& change) { change_ = &change; }

  /// Core's thread: the snapshot to fill and then send(), or null if none is wanted.
  EndSnapshot* wanted() { return asked_ ? snapshots_.try_prepare() : nullptr; }
  void send() {
    asked_ = false;
    snapshots_.push();
  }
  /// Core's thread: null unless there is a new one.
  LinkChange* take_change() { return change_ == nullptr ? nullptr : change_.exchange(nullptr); }

 private:
  SpscRing<EndSnapshot> snapshots_{1};
  std::atomic<bool> asked_ = false;
  std::atomic<LinkChange*> change_ = nullptr;
};

}  // namespace utralab
