// The Node B's half of the uplink's inner power control loop (TS 25.214 5.1.2.2).
#pragma once

#include <optional>

#include "common/base/period_log.h"
#include "common/phy/link_config.h"

namespace utralab {

class UplinkPowerControl {
 public:
  explicit UplinkPowerControl(const LinkConfig& config);

  void take_measurement(Slot uplink_slot, float es_n0);
  /// The uplink is lost, or not yet found.
  void forget_measurement() { measured_slot_.reset(); }

  /// The TPC command for a downlink slot. Ask once for each slot, in order.
  bool should_raise(Slot downlink_slot);

 private:
  float target_db_;
  int delay_slots_;
  std::optional<Slot> measured_slot_;
  float measured_db_ = 0;
  PeriodLog<Slot, bool> commands_;
};

}  // namespace utralab
