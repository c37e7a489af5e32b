// A UE's DPCH, with the weights and power that its feedback asks for (TS 25.214 7.1, 5.2.1.2).
#pragma once

#include <array>
#include <memory>
#include <optional>

#include "common/base/period_log.h"
#include "common/base/random.h"
#include "common/feedback/scheme.h"
#include "common/phy/physical/dpch_power.h"
#include "common/runtime/core_snapshot.h"
#include "common/runtime/trace.h"
#include "nodeb/downlink/dch_transmitter.h"
#include "nodeb/downlink/downlink_grid.h"

namespace utralab {

class DpchTransmitter {
 public:
  /// All that depends on the scheme and the feedback delay.
  struct Loop {
    explicit Loop(const DiversityConfig& config);

    const Scheme* scheme;
    int delay_slots;
    std::unique_ptr<WeightDecoder> initial;
    std::unique_ptr<WeightDecoder> decoder;
  };

  DpchTransmitter(const LinkConfig& config, ChannelCode code, const TracePort& trace);

  /// Takes the FBI bit of an uplink slot. Without one, the weights stay.
  /// Returns it as the Node B reads it, after the errors that the settings add.
  Bit take_feedback(Slot uplink_slot, Bit bit);
  /// Takes the TPC command of an uplink slot. It counts only for the power-controlled DCH.
  void take_power_command(Slot uplink_slot, bool raise);
  /// Goes back to the initial weights and power.
  void reset();

  /// Gives notice of a restart_with() this scheme.
  void expect(const Scheme& scheme) { may_use_sttd_ = may_use_sttd_ || scheme.may_use_sttd; }
  /// Swaps in another loop, which obeys the bits from uplink slot `first` on.
  void restart_with(Loop& loop, Slot first);
  void set_feedback_error_rate(double rate) { feedback_error_rate_ = rate; }
  const Scheme& scheme() const { return *loop_.scheme; }
  /// Whether precoding() can be STTD in the next few slots.
  bool may_use_sttd() const { return may_use_sttd_; }
  void describe(LoopSnapshot& snapshot) const { snapshot = {precoding_, feedback_}; }

  /// `raise_power` is the TPC command, which only a slot's first block carries.
  void add(DownlinkGrid& grid, bool raise_power);

  /// They change at the start of each pilot field, which is a slot's last block.
  const Precoding& precoding() const { return precoding_; }
  Weights weights() const { return loop_.decoder->weights(); }
  BeamsOfTwo mimo_branches() const { return loop_.decoder->mimo_branches(); }
  std::optional<Steering> steering_from(Slot slot) const { return applied_.find(slot); }
  /// A share of the cell's. It changes with the weights.
  float power() const { return power_; }

 private:
  void obey_feedback(Slot slot);
  void add_pilots(DownlinkGrid& grid) const;

  const TracePort& trace_;
  Loop loop_;
  Slot first_feedback_slot_;
  bool may_use_sttd_;
  double feedback_error_rate_;
  DchConfig dch_config_;
  DpchPowerLimits power_limits_;
  int power_delay_slots_;
  float power_ = 0;
  GridChannel channel_;
  Random feedback_errors_;
  FeedbackLog feedback_;
  Precoding precoding_;
  PeriodLog<Slot, Steering> applied_;
  Random power_errors_;
  PeriodLog<Slot, bool> power_commands_;
  std::optional<DchTransmitter> dch_;
  std::array<Complex, dpch::kFirstPilot> symbols_{};  ///< This slot's, up to the pilots.
};

}  // namespace utralab
