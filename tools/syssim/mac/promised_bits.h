// The bits in a TTI that a UE's report promises, by which the scheduler ranks its users.
#pragma once

#include <algorithm>
#include <vector>

#include "tools/syssim/mac/user_macs.h"

namespace utralab {

class PromisedBits {
 public:
  explicit PromisedBits(const MacTraits& traits);

  /// 0 for a UE that is out of range.
  int at(float sinr_db) const {
    return bits_[static_cast<int>(
        std::clamp((sinr_db - kLeastSinrDb) * kStepsPerDb, 0.0F, kSteps - 1.0F))];
  }

 private:
  static constexpr float kLeastSinrDb = -40;
  static constexpr float kStepsPerDb = 4;
  static constexpr int kSteps = 320;

  std::vector<int> bits_;
};

}  // namespace utralab
