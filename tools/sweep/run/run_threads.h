// The threads of one process that make runs.
#pragma once

#include <chrono>
#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <optional>

#include "common/runtime/thread_group.h"
#include "tools/sweep/point_kind.h"

namespace utralab {

using Simulator = std::function<Tally(const RunOrder&)>;

class RunThreads {
 public:
  RunThreads(int count, Simulator simulator);
  /// Waits for the runs that have begun.
  ~RunThreads();

  void start(RunOrder order);
  /// Empty if no run ends within `patience`.
  std::optional<RunRecord> collect(std::chrono::milliseconds patience);

 private:
  void serve();
  void stop();

  Simulator simulator_;
  std::mutex mutex_;
  std::condition_variable order_given_;
  std::condition_variable run_ended_;
  std::deque<RunOrder> orders_;
  std::deque<RunRecord> records_;
  bool instruction_set_chosen_ = false;
  bool stopping_ = false;
  ThreadGroup threads_;
};

}  // namespace utralab
