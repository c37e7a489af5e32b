// The one thread that runs all of a core's coding jobs.
#pragma once

#include <atomic>
#include <vector>

#include "common/runtime/core.h"
#include "common/runtime/doorbell.h"

namespace utralab {

/// What the worker sees of a JobQueue.
class JobSource {
 public:
  virtual ~JobSource() = default;
  virtual bool has_job() const = 0;
  virtual void run_next() = 0;
};

class CodingWorker {
 public:
  explicit CodingWorker(CodingMode mode) : mode_(mode) {}

  CodingMode mode() const { return mode_; }
  /// Before serve(). The source must last until serve() has returned.
  void add(JobSource& source) { sources_.push_back(&source); }

  /// The thread's body: takes a job from each source in turn, until stop().
  void serve();
  /// For any thread.
  void stop();

  /// For the core's thread, after a source has gained a job.
  void wake() { worker_bell_.ring(); }
  /// For the core's thread. It also returns after stop().
  template <class Predicate>
  void wait_until(Predicate is_done) {
    core_bell_.wait_until([&] { return is_done() || stopped_; });
  }

 private:
  CodingMode mode_;
  std::vector<JobSource*> sources_;
  std::atomic<bool> stopped_ = false;
  Doorbell worker_bell_;
  Doorbell core_bell_;
};

}  // namespace utralab
