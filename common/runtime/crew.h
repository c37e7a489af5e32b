// Shares a loop of a core's work with helper threads, where the host has CPUs to spare.
#pragma once

#include <atomic>
#include <vector>

#include "common/base/aligned_vector.h"
#include "common/runtime/doorbell.h"

namespace utralab {

/// The core takes every item that no helper has begun, so a helper that wakes late, or never runs,
/// costs next to nothing. Only the constructor allocates.
class Crew {
 public:
  explicit Crew(int helpers) : helper_bells_(helpers) {}

  int helpers() const { return static_cast<int>(helper_bells_.size()); }
  /// Calls at the same time have different lanes. The core's is 0.
  int lanes() const { return 1 + helpers(); }

  /// For the core's thread. It calls work(item, lane) once for each item, in any order.
  template <class Work>
  void share(int items, const Work& work) {
    if (helper_bells_.empty() || items == 1) {
      for (int item = 0; item < items; ++item) work(item, 0);
      return;
    }
    work_ = &work;
    call_ = [](const void* any, int item, int lane) {
      (*static_cast<const Work*>(any))(item, lane);
    };
    run(items);
  }

  /// The body of a helper's thread, until stop().
  void serve(int helper);
  /// For any thread.
  void stop();

 private:
  void run(int items);
  void take_items(int lane);

  const void* work_ = nullptr;
  void (*call_)(const void* work, int item, int lane) = nullptr;
  alignas(kCacheLineBytes) std::atomic<int> unclaimed_ = 0;
  alignas(kCacheLineBytes) std::atomic<int> unfinished_ = 0;
  std::atomic<bool> stopped_ = false;
  Doorbell core_bell_;
  std::vector<Doorbell> helper_bells_;
};

}  // namespace utralab
