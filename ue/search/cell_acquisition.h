// Searches a live stream for the strongest cell, again and again until it finds one.
#pragma once

#include <optional>

#include "ue/search/cell_search.h"
#include "ue/ue_worker.h"

namespace utralab {

class CellAcquisition {
 public:
  CellAcquisition(int antennas, UeWorker& worker);

  /// `first` is the number of the first sample. The worker must have no other job.
  std::optional<FoundCell> take(SampleTime first, ConstSignals samples);

  /// Leaves this cell out until a search finds no other. No search may be under way.
  void pass_over(int scrambling_code) { passed_over_.set(scrambling_code); }

  /// The worker's part.
  std::optional<FoundCell> search();

 private:
  void capture(SampleTime first, ConstSignals samples);

  UeWorker& worker_;
  CellSearch search_;
  CodeSet passed_over_;
  SignalBuffer capture_;
  SampleTime capture_start_ = 0;
  int captured_ = 0;
};

}  // namespace utralab
