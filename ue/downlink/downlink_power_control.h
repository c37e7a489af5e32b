// The UE's half of the DCH's power control: the inner loop on the SIR, and the outer loop on the
// block error rate (TS 25.214 5.2.1.2 and B.2).
//
// Four pilot symbols at the DCH's working point measure the SIR only to about 3 dB. So the SIR is
// taken as the channel's gain, which the far stronger CPICH gives, times the DPCH's power, which a
// Kalman filter follows from the UE's own commands and those pilots.
#pragma once

#include "common/base/period_log.h"
#include "common/phy/physical/dpch_power.h"
#include "ue/cell/equalised_slot.h"

namespace utralab {

class DownlinkPowerControl {
 public:
  explicit DownlinkPowerControl(const LinkConfig& config);

  bool is_on() const { return limits_.is_controlled(); }
  void restart();

  /// The DPCH's, with the cell's as 1, from the last pilots started.
  float amplitude() const { return std::sqrt(power_); }
  void start_pilots(Slot slot);
  void take_pilots(MatchedSymbol mean_pilot);

  /// The command for an uplink slot. `gain` is the DPCH's, as MatchedSymbol has it.
  bool should_raise(Slot uplink_slot, float gain);

  void take_block(bool intact);

 private:
  DpchPowerLimits limits_;
  int delay_slots_;
  float target_bler_;
  float step_variance_;  ///< What a command that may be misread adds, relative to the power.

  Slot pilots_slot_;
  float power_ = 0;
  float amplitude_variance_ = 0;
  PeriodLog<Slot, bool> commands_;

  float target_db_ = 0;
  int block_errors_ = 0;
  bool has_had_a_block_ = false;
};

}  // namespace utralab
