// Searches a live stream for the strongest cell, again and again until it finds one.
#pragma once

#include <optional>

#include "common/runtime/job_queue.h"
#include "ue/search/cell_search.h"

namespace utralab {

class CellAcquisition {
 public:
  CellAcquisition(const CellSearch::Config& config, CodingWorker& worker);

  /// `first` is the number of the first sample.
  std::optional<FoundCell> take(SampleTime first, ConstSignals samples);

  /// Leaves this cell out until a search finds no other. No search may be under way.
  void pass_over(int scrambling_code) { passed_over_.set(scrambling_code); }

 private:
  /// The worker's part.
  std::optional<FoundCell> search();
  void capture(SampleTime first, ConstSignals samples);

  JobQueue<std::optional<FoundCell>> jobs_;
  CellSearch search_;
  CodeSet passed_over_;
  SignalBuffer capture_;
  SampleTime capture_start_ = 0;
  int captured_ = 0;
};

}  // namespace utralab
