// Every thread of every rank. Rank 0 hands out the runs, and alone touches files.
#pragma once

#include <optional>
#include <vector>

#include "tools/sweep/run/ranks.h"
#include "tools/sweep/run/run_threads.h"

namespace utralab {

/// For rank 0.
class Workers {
 public:
  /// Every rank has `jobs` threads. `ranks` must outlive it.
  Workers(const Ranks& ranks, int jobs, Simulator simulator = simulate_run);
  /// Dismisses the other ranks.
  ~Workers();

  bool has_idle() const { return !idle_.empty(); }
  /// Needs has_idle().
  void start(const RunOrder& order);
  /// Empty if no run ends within a moment.
  std::optional<RunRecord> collect();

 private:
  const Ranks& ranks_;
  RunThreads own_threads_;
  std::vector<int> idle_;  ///< The rank of each idle thread.
};

/// The whole work of any other rank. Returns once rank 0 dismisses it.
void serve_first_rank(const Ranks& ranks, int jobs);

}  // namespace utralab
