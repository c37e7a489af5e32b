// Adaptive modulation and coding: from the CQI to the largest format that the channel carries.
#pragma once

#include <optional>
#include <vector>

#include "common/phy/mac/payload_source.h"
#include "common/phy/transport/hsdsch_setup.h"

namespace utralab {

class LinkAdaptation {
 public:
  /// `codes` is the most that the cell can give.
  LinkAdaptation(const HsdschSetup& setup, int codes, float target_bler);

  void reset();
  void take_cqi(int cqi);
  /// The outer loop: its steps balance at the target error rate of first transmissions.
  void take_first_transmission(bool acknowledged);

  /// The latest CQI with the outer loop's offset, as in HsdschSetup::cqi_of().
  float sinr_db() const { return sinr_of_cqi_db_[cqi_] + offset_db_; }
  /// On up to `codes` codes, with this share of the HS-PDSCH's power. Of those that take all the
  /// waiting bits it is the safest. Empty while the UE reports that it is out of range.
  std::optional<HsdschFormat> format(int codes = kMaxHsPdschCodes, float power_share = 1,
                                     int waiting_bits = kFullBuffer) const;

 private:
  struct Rung {
    float sinr_db;
    HsdschFormat format;
  };

  std::array<float, kMaxCqi + 1> sinr_of_cqi_db_{};
  /// One for each limit on the codes, from 1. Each rises in both SINR and block size.
  std::vector<std::vector<Rung>> ladders_;
  float step_up_db_;
  int cqi_ = 0;
  float offset_db_ = 0;
};

}  // namespace utralab
