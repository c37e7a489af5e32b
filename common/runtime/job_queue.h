// Carries coding jobs from a core to its worker thread, and their results back.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

#include "common/base/aligned_vector.h"
#include "common/runtime/core.h"
#include "common/runtime/doorbell.h"

namespace utralab {

/// Jobs are default-constructed once, run in order and reused. From submit() until a job is done,
/// the core may touch only those of its fields that `work` does not write, and only to read them.
/// serve() is for the worker thread, stop() for any thread, and the rest for the core's thread.
template <class Job>
class JobQueue {
 public:
  JobQueue(int capacity, CodingMode mode, std::function<void(Job&)> work)
      : jobs_(capacity), mode_(mode), work_(std::move(work)) {}

  /// The job to fill next, or null when every job is submitted and unreleased.
  Job* prepare() { return submitted_ - released_ < jobs_.size() ? &job(submitted_) : nullptr; }

  /// Hands over the prepared job. In in_line mode it is done on return.
  void submit() {
    ++submitted_;
    if (mode_ == CodingMode::in_line) {
      run_next();
    } else {
      worker_bell_.ring();
    }
  }

  /// The oldest unreleased job, finished or not; null if there is none.
  Job* oldest() { return released_ < submitted_ ? &job(released_) : nullptr; }

  /// In wait mode this sleeps until the job is done. It is then false only if there is no job, or
  /// after stop().
  bool oldest_is_done() {
    const auto is_done = [this] { return released_ < done_; };
    if (mode_ == CodingMode::wait && oldest() != nullptr) {
      core_bell_.wait_until([&] { return is_done() || stopped_; });
    }
    return is_done();
  }

  /// Frees the oldest job, which must be done.
  void release() { ++released_; }

  /// Runs jobs until stop().
  void serve() {
    while (true) {
      worker_bell_.wait_until([this] { return done_ < submitted_ || stopped_; });
      if (stopped_) return;
      run_next();
      core_bell_.ring();
    }
  }

  void stop() {
    stopped_ = true;
    worker_bell_.ring();
    core_bell_.ring();
  }

 private:
  Job& job(std::uint64_t count) { return jobs_[count % jobs_.size()]; }
  void run_next() {
    work_(job(done_));
    ++done_;
  }

  std::vector<Job> jobs_;
  CodingMode mode_;
  std::function<void(Job&)> work_;
  std::atomic<bool> stopped_ = false;
  alignas(kCacheLineBytes) std::atomic<std::uint64_t> submitted_ = 0;
  std::uint64_t released_ = 0;
  Doorbell worker_bell_;
  alignas(kCacheLineBytes) std::atomic<std::uint64_t> done_ = 0;
  Doorbell core_bell_;
};

}  // namespace utralab
