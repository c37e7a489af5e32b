// Runs a core on a radio:
//
//   radio RX -> ring -> core -> ring -> radio TX
//                      |  ^  `-> telemetry and snapshot rings -> control thread
//                      v  |
//                 coding worker
#pragma once

#include <atomic>
#include <chrono>
#include <limits>
#include <optional>

#include "common/radio/driver/backlog_guard.h"
#include "common/radio/driver/block_receiver.h"
#include "common/radio/driver/block_sender.h"
#include "common/radio/driver/core_feeder.h"
#include "common/radio/driver/core_watch.h"
#include "common/radio/driver/load_governor.h"
#include "common/runtime/starvation_watch.h"
#include "common/runtime/thread_group.h"

namespace utralab {

inline constexpr SampleTime kEndlessRun = std::numeric_limits<SampleTime>::max();

struct DriverConfig {
  int lead_samples = 0;
  SampleTime run_samples = kEndlessRun;
  /// Keeps the core running after the run, until stop().
  bool stay_on_air = false;
  /// The radio waits for the host, so no sample is ever stale and a pause is no failure.
  bool lockstep = false;
  /// How far beyond the lead the core may fall behind before it skips to the present.
  SampleTime max_backlog_samples = 0;
  /// Without its thread, a direction of the radio is served by the core's.
  bool rx_thread = true;
  bool tx_thread = true;
  /// Of the core's thread under SCHED_FIFO, or 0. The radio's are one above, the worker one below.
  int realtime_priority = 0;
  std::optional<int> core_cpu{};  ///< The one on which the core runs.
  /// A live core that is ahead sleeps until two blocks are due, if the lead can spare one.
  bool saves_wake_ups = false;
  LevelConfig level{};
};

/// Every call is for the control thread.
class CoreDriver {
 public:
  /// Starts the radio and the threads.
  CoreDriver(Core& core, Radio& radio, Recorders recorders, const DriverConfig& config);
  ~CoreDriver() { close(); }

  bool priority_refused() const { return threads_.priority_refused(); }

  /// There is one for each second of air time. Those left unread for long are dropped.
  std::optional<Telemetry> next_telemetry();
  /// The samples that the core has had so far.
  SampleTime position() const { return position_.load(std::memory_order_relaxed); }
  /// The host cannot carry the run. It stays true.
  bool overloaded() const { return overloaded_; }
  CoreWatch& watch() { return watch_; }
  /// The totals of the run, once it is over. Throws what made a thread fail, if one did.
  std::optional<Telemetry> result() const;
  /// Ends the run early. The result follows within about 0.1 s.
  void end_run() { end_requested_ = true; }
  /// Joins the threads and ends the burst.
  void stop();

 private:
  using Clock = std::chrono::steady_clock;

  void run_core();
  const SampleBlock* next_block();
  void sleep_over_a_block();
  void govern_load(const SampleBlock& block, bool stale, double now_s);
  void serve_watch(const SampleBlock* block);
  Telemetry totals();
  void publish();
  double wall_seconds() const;
  void close();

  Core& core_;
  Radio& radio_;
  DriverConfig config_;
  ReceiveLevel level_;
  BlockReceiver receiver_;
  BlockSender sender_;

  // The core thread's own.
  CoreFeeder feeder_;
  BacklogGuard backlog_;
  LoadGovernor governor_;
  bool has_priority_ = false;
  bool yielding_ = false;
  int empty_reads_ = 0;
  SampleTime next_telemetry_sample_;
  Clock::time_point started_;   ///< When the first block came.
  SampleTime timed_until_ = 0;  ///< Turnarounds are timed only for a while after each snapshot.
  double block_due_s_ = 0;      ///< The wall time at which the latest block ended on the air.
  TurnaroundLog turnarounds_;

  StarvationWatch starvation_;
  CoreWatch watch_;
  SpscRing<Telemetry> telemetry_;
  Telemetry result_;
  std::atomic<SampleTime> position_ = 0;
  std::atomic<bool> overloaded_ = false;
  std::atomic<bool> has_result_ = false;
  std::atomic<bool> end_requested_ = false;
  std::atomic<bool> closed_ = false;
  ThreadGroup threads_;
};

}  // namespace utralab
