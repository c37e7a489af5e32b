#include "ue/search/cell_acquisition.h"

namespace utralab {
namespace {

// The result is not looked at before this, so that the core need not wait for it in any mode.
constexpr int kSearchTimeSamples = kFrameSamples;

}  // namespace

CellAcquisition::CellAcquisition(const CellSearch::Config& config, CodingWorker& worker)
    : jobs_(worker, 1, [this](std::optional<FoundCell>& found) { found = search(); }),
      search_(config),
      capture_(config.antennas, search_.samples()) {}

std::optional<FoundCell> CellAcquisition::take(SampleTime first, ConstSignals samples) {
  if (captured_ < capture_.size()) {
    capture(first, samples);
    return std::nullopt;
  }
  if (first < capture_start_ + capture_.size() + kSearchTimeSamples || !jobs_.oldest_is_done()) {
    return std::nullopt;
  }
  std::optional<FoundCell> cell = *jobs_.oldest();
  jobs_.release();
  captured_ = 0;
  if (!cell) passed_over_.reset();
  if (cell) cell->frame_start_sample += static_cast<double>(capture_start_);
  return cell;
}

void CellAcquisition::capture(SampleTime first, ConstSignals samples) {
  if (first != capture_start_ + captured_) {
    capture_start_ = first;
    captured_ = 0;
  }
  const int count = std::min(samples.size, capture_.size() - captured_);
  capture_.view().slice(captured_, count).copy_from(samples.slice(0, count));
  captured_ += count;
  if (captured_ == capture_.size()) jobs_.submit();
}

std::optional<FoundCell> CellAcquisition::search() {
  const std::span<const FoundCell> cells = search_.search(capture_.view(), passed_over_);
  return cells.empty() ? std::nullopt : std::optional(cells.front());
}

}  // namespace utralab
