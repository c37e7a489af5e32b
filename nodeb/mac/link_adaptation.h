// Adaptive modulation and coding: from the CQI to the largest format that the channel carries.
#pragma once

#include <optional>
#include <vector>

#include "common/phy/transport/hsdsch_setup.h"

namespace utralab {

class LinkAdaptation {
 public:
  LinkAdaptation(const HsdschSetup& setup, int first_code, int codes, float target_bler);

  void reset();
  void take_cqi(int cqi);
  /// The outer loop: its steps balance at the target error rate of first transmissions.
  void take_first_transmission(bool acknowledged);

  /// Empty while the UE reports that it is out of range.
  std::optional<HsdschFormat> format() const;

 private:
  struct Rung {
    float sinr_db;
    HsdschFormat format;
  };

  std::array<float, kMaxCqi + 1> sinr_of_cqi_db_{};
  std::vector<Rung> ladder_;  ///< Rising in both SINR and block size.
  float step_up_db_;
  int cqi_ = 0;
  float offset_db_ = 0;
};

}  // namespace utralab
