// Lets one thread sleep until another has changed some atomic state.
#pragma once

#include <atomic>
#include <cstdint>

namespace utralab {

/// One thread waits; any thread rings. The state that the waiter tests must be written and read
/// with sequentially consistent atomics: then either the waiter sees the change, or ring() sees
/// the waiter.
class Doorbell {
 public:
  template <class Predicate>
  void wait_until(Predicate ready) {
    while (!ready()) {
      asleep_.store(1);
      if (!ready()) sleep();
      asleep_.store(0);
    }
  }

  /// Call it after the change. It makes no system call while the waiter is awake.
  void ring() {
    if (asleep_.load() != 0 && asleep_.exchange(0) != 0) wake();
  }

 private:
  void sleep();
  void wake();

  std::atomic<std::uint32_t> asleep_ = 0;  ///< The futex word.
};

}  // namespace utralab
