// The threads of the sample path, and what the host must grant for them to keep real time.
#pragma once

#include <array>
#include <atomic>
#include <exception>
#include <functional>
#include <optional>
#include <thread>
#include <vector>

namespace utralab {

/// Its threads flush denormal floats to zero and leave signals to the control thread. The owner
/// must make every body return before the group is joined or destroyed.
class ThreadGroup {
 public:
  /// `name` has up to 15 characters. `priority` is one of SCHED_FIFO, or 0 for an ordinary thread.
  /// With a `cpu`, it runs on that one alone.
  void spawn(const char* name, int priority, std::function<void()> body,
             std::optional<int> cpu = std::nullopt);
  void join() { threads_.clear(); }

  /// Makes them ordinary threads, or gives them their priorities back. For any thread.
  void set_realtime(bool realtime);

  /// Whether the host refused a priority, leaving an ordinary thread.
  bool priority_refused() const { return priority_refused_; }

  /// Throws the first exception that ended a body, if there was one.
  void rethrow_failure() const;

 private:
  static constexpr int kMostRealtimeThreads = 16;

  struct RealtimeThread {
    std::atomic<int> id = 0;  ///< The kernel's, while it runs.
    int priority = 0;
  };

  void run(const std::function<void()>& body);

  bool priority_refused_ = false;
  std::atomic<bool> failure_claimed_ = false;
  std::atomic<bool> failure_stored_ = false;
  std::exception_ptr failure_;
  int realtime_count_ = 0;
  std::array<RealtimeThread, kMostRealtimeThreads> realtime_threads_;
  std::vector<std::jthread> threads_;
};

/// Those that this process may run on.
int usable_cpus();
bool is_usable_cpu(int cpu);

/// Keeps the pages that the process has mapped in RAM once they are touched. False if refused.
bool lock_memory();

}  // namespace utralab
