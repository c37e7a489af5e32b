// Tells the coding worker which blocks have had their answers without it. They are only combined
// and tried briefly, so that a worker that has fallen behind catches up.
#pragma once

#include <atomic>
#include <cstdint>
#include <limits>

namespace utralab {

/// `Time` is the period that names a block.
template <class Time>
class AnswerDeadline {
 public:
  /// These two are for the core's thread. A new link counts its time anew.
  void start_link() { note_answered({kNever}); }
  void note_answered(Time latest) { answered_.store(latest.index, std::memory_order_relaxed); }

  bool has_passed(Time block) const {
    return block.index <= answered_.load(std::memory_order_relaxed);
  }
  int turbo_iterations(Time block) const { return has_passed(block) ? 1 : kTimelyIterations; }

 private:
  static constexpr int kTimelyIterations = 8;  ///< As in TR 25.848 table 32.
  static constexpr std::int64_t kNever = std::numeric_limits<std::int64_t>::min();

  std::atomic<std::int64_t> answered_ = kNever;
};

}  // namespace utralab
