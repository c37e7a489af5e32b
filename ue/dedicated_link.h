// The UE's side of the feedback loops: weights, power both ways, CQI and HARQ.
#pragma once

#include <memory>
#include <optional>

#include "common/base/period_log.h"
#include "ue/cell/cell_receiver.h"
#include "ue/downlink/beam_meter.h"
#include "ue/downlink/dch_receiver.h"
#include "ue/downlink/downlink_power_control.h"
#include "ue/downlink/weight_verifier.h"
#include "ue/shared_channel_receiver.h"
#include "ue/uplink/uplink_transmitter.h"

namespace utralab {

/// Its slots and symbols count from SFN 0.
class DedicatedLink final : public UplinkSource {
 public:
  /// It keeps its counts in `status`. `hsdsch` is null with Service::dch. The genie is for
  /// Verification::ideal.
  DedicatedLink(const LinkConfig& config, CellReceiver& cell, SharedChannelReceiver* hsdsch,
                LinkStatus& status, const TracePort& trace, const Genie* genie);

  void start();
  void take(const EqualisedSlot& slot);
  UplinkSymbol uplink_symbol(Symbol symbol) override;

 private:
  void trace_slot(const EqualisedSlot& slot) const;
  void apply_power_command(Slot slot);
  Bit dpcch_bit(Symbol symbol);
  Bit feedback_bit(Slot slot);
  Bit power_command_bit(Slot slot);
  Steering expected_steering(Slot uplink_slot);

  const Scheme& scheme_;
  LinkConfig config_;
  ChannelCode code_;
  CellReceiver& cell_;
  SharedChannelReceiver* hsdsch_;
  LinkStatus& status_;
  const TracePort& trace_;
  BeamMeter beam_meter_;

  GridChannel dpch_;
  WeightVerifier verifier_;
  std::unique_ptr<FeedbackEncoder> encoder_;
  std::unique_ptr<WeightDecoder> requested_;  ///< The Node B's decoder, if it misreads nothing.
  std::unique_ptr<WeightDecoder> expected_;   ///< For expected_steering() alone.
  PeriodLog<Slot, Bit> sent_bits_;
  Slot verified_slot_;

  PeriodLog<Slot, bool> power_commands_;
  float power_db_ = 0;
  float uplink_amplitude_ = 0;

  std::optional<DchReceiver> dch_;
  DownlinkPowerControl downlink_power_;
  Bit power_command_ = 0;
};

}  // namespace utralab
