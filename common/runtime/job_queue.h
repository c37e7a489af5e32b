// Carries coding jobs from a core to its worker thread, and their results back.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

#include "common/base/aligned_vector.h"
#include "common/runtime/coding_worker.h"

namespace utralab {

/// Jobs are default-constructed once, run in order and reused. From submit() until a job is done,
/// the core may touch only those of its fields that `work` does not write, and only to read them.
/// Every call is for the core's thread.
template <class Job>
class JobQueue final : private JobSource {
 public:
  JobQueue(CodingWorker& worker, int capacity, std::function<void(Job&)> work)
      : worker_(worker), jobs_(capacity), work_(std::move(work)) {
    worker.add(*this);
  }

  /// The job to fill next, or null when every job is submitted and unreleased.
  Job* prepare() { return submitted_ - released_ < jobs_.size() ? &job(submitted_) : nullptr; }

  /// Hands over the prepared job. In in_line mode it is done on return.
  void submit() {
    ++submitted_;
    if (worker_.mode() == CodingMode::in_line) {
      run_next();
    } else {
      worker_.wake();
    }
  }

  /// The oldest unreleased job, finished or not; null if there is none.
  Job* oldest() { return released_ < submitted_ ? &job(released_) : nullptr; }

  /// In wait mode this sleeps until the job is done. It is then false only if there is no job, or
  /// after the worker has stopped.
  bool oldest_is_done() {
    const auto is_done = [this] { return released_ < done_; };
    if (worker_.mode() == CodingMode::wait && oldest() != nullptr) {
      worker_.wait_until(is_done);
    }
    return is_done();
  }

  /// Frees the oldest job, which must be done.
  void release() { ++released_; }

 private:
  Job& job(std::uint64_t count) { return jobs_[count % jobs_.size()]; }
  bool has_job() const override { return done_ < submitted_; }
  void run_next() override {
    work_(job(done_));
    ++done_;
  }

  CodingWorker& worker_;
  std::vector<Job> jobs_;
  std::function<void(Job&)> work_;
  alignas(kCacheLineBytes) std::atomic<std::uint64_t> submitted_ = 0;
  std::uint64_t released_ = 0;
  alignas(kCacheLineBytes) std::atomic<std::uint64_t> done_ = 0;
};

}  // namespace utralab
