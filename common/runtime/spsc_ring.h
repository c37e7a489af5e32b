// A bounded, lock-free queue from one producer thread to one consumer thread.
#pragma once

#include <atomic>
#include <cstdint>
#include <optional>
#include <vector>

#include "common/base/aligned_vector.h"
#include "common/runtime/doorbell.h"

namespace utralab {

/// Slots are made once, then written and read in place, so nothing is allocated or copied. A slot
/// still holds its old contents when the producer gets it again.
template <class T>
class SpscRing {
 public:
  explicit SpscRing(int capacity) : slots_(capacity) {}
  SpscRing(int capacity, const T& prototype) : slots_(capacity, prototype) {}

  int capacity() const { return static_cast<int>(slots_.size()); }
  /// Slots pushed and not yet popped. For the producer or the consumer.
  int size() const { return static_cast<int>(pushed_.load() - popped_.load()); }

  /// Producer: the slot to fill next, or null when the ring is full.
  T* try_prepare() { return size() < capacity() ? slot(pushed_.load()) : nullptr; }
  /// Producer: sleeps until a slot is free. Null once the ring is closed.
  T* wait_prepare() {
    producer_bell_.wait_until([this] { return size() < capacity() || closed(); });
    return closed() ? nullptr : try_prepare();
  }
  /// Producer: hands over the prepared slot. A sleeping consumer is woken only if `wake_at` slots
  /// or more are waiting, so that one with no deadline can work in batches.
  void push(int wake_at = 1) {
    ++pushed_;
    if (size() >= wake_at) consumer_bell_.ring();
  }

  /// Consumer: the oldest slot, or null when the ring is empty.
  T* try_front() { return size() > 0 ? slot(popped_.load()) : nullptr; }
  /// Consumer: sleeps until there is a slot. Null once the ring is closed and empty.
  T* wait_front() {
    consumer_bell_.wait_until([this] { return size() > 0 || closed(); });
    return try_front();
  }
  /// Consumer: frees the oldest slot.
  void pop() {
    ++popped_;
    producer_bell_.ring();
  }

  /// Shorthands that copy, for small slots. try_put() is false when the ring is full.
  bool try_put(const T& value) {
    T* free_slot = try_prepare();
    if (free_slot == nullptr) return false;
    *free_slot = value;
    push();
    return true;
  }
  std::optional<T> try_take() {
    const T* front = try_front();
    if (front == nullptr) return std::nullopt;
    std::optional<T> value = *front;
    pop();
    return value;
  }

  /// Ends all waiting, for good. Any thread may call it.
  void close() {
    closed_ = true;
    producer_bell_.ring();
    consumer_bell_.ring();
  }
  bool closed() const { return closed_.load(); }

 private:
  T* slot(std::uint64_t count) { return &slots_[count % slots_.size()]; }

  std::vector<T> slots_;
  std::atomic<bool> closed_ = false;
  alignas(kCacheLineBytes) std::atomic<std::uint64_t> pushed_ = 0;
  Doorbell consumer_bell_;
  alignas(kCacheLineBytes) std::atomic<std::uint64_t> popped_ = 0;
  Doorbell producer_bell_;
};

}  // namespace utralab
