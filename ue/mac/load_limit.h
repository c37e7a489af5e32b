// Lowers the CQI while the coding worker misses its deadlines, so that the blocks get smaller.
#pragma once

#include <algorithm>
#include <cstdint>

#include "common/phy/transport/cqi_table.h"

namespace utralab {

class LoadLimit {
 public:
  void note_late_block() {
    // Blocks already under way were chosen before the last cut could count.
    if (reports_since_cut_ < kRoundTripSubframes) return;
    most_cqi_ = std::max(std::min(most_cqi_, last_cqi_) - kCut, 1);
    reports_since_cut_ = 0;
  }

  /// Call it once a subframe.
  int limit(int cqi) {
    if (++reports_since_cut_ % kSubframesPerStepUp == 0)
      most_cqi_ = std::min(most_cqi_ + 1, kMaxCqi);
    last_cqi_ = std::min(cqi, most_cqi_);
    return last_cqi_;
  }

 private:
  static constexpr int kCut = 2;
  static constexpr int kRoundTripSubframes = 8;
  static constexpr int kSubframesPerStepUp = 20;

  int most_cqi_ = kMaxCqi;
  int last_cqi_ = kMaxCqi;
  std::int64_t reports_since_cut_ = kRoundTripSubframes;
};

}  // namespace utralab
