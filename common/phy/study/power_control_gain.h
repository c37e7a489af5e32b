// The power control gain that TR 25.848 reads the downlink's quality from (6.2 c and A.4.6).
//
// The DPCH beside an HS-DSCH keeps its power, since the UE verifies the antenna weights on its
// pilots. So the loop is closed on this model of that power, which both ends keep.
#pragma once

#include "common/phy/physical/dedicated_channels.h"
#include "common/phy/study/study_config.h"

namespace utralab {

class PowerControlGain {
 public:
  /// The UE cannot see a misread command. Where the Node B has no report to go by, the gain
  /// therefore decays towards its start, and so the ends come to agree again.
  explicit PowerControlGain(const StudyConfig& config)
      : decay_(config.choice == FormatChoice::power_control ? 1.0F / 64 : 0) {}

  /// The quality (study_setup.h) at which that power meets its target.
  float quality_db() const { return kFirstQualityDb - gain_db_; }
  void take_command(bool raise) {
    gain_db_ += (raise ? kPowerStepDb : -kPowerStepDb) - decay_ * gain_db_;
  }

 private:
  static constexpr float kFirstQualityDb = 10;

  float decay_;
  float gain_db_ = 0;
};

}  // namespace utralab
