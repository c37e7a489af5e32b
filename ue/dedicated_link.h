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

struct UeChange;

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

  /// Takes a UeChange, which waits for its frame.
  void schedule_change(LinkChange& change);
  /// There is no SFN to wait for: makes a waiting change now.
  void change_without_link();
  void describe(CoreSnapshot& snapshot) const;

 private:
  void trace_slot(const EqualisedSlot& slot) const;
  void apply_power_command(Slot slot);
  Bit dpcch_bit(Symbol symbol);
  Bit feedback_bit(Slot slot);
  Bit power_command_bit(Slot slot);
  Steering expected_steering(Slot uplink_slot);
  std::optional<Bit> sent_bit(Slot uplink_slot) const {
    return uplink_slot < first_feedback_slot_ ? std::nullopt : sent_bits_.find(uplink_slot);
  }
  void change_sender_if_due(Slot uplink_slot);
  void change_if_due(Slot downlink_slot);
  void change_sender();
  void apply_change();

  const Scheme* scheme_;  ///< The encoder's. For a few slots of a change, the verifier has the old.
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
  FeedbackLog sent_bits_;
  Slot first_feedback_slot_;  ///< The bits before it were another loop's.
  int pilot_age_chips_ = 0;  ///< Of those behind the latest bit, at the start of its downlink slot.
  Slot verified_slot_;
  Precoding applied_;  ///< Up to the latest slot's pilots.
  UeChange* change_ = nullptr;

  PeriodLog<Slot, bool> power_commands_;
  float power_db_ = 0;
  float dpcch_amplitude_ = 0;

  std::optional<DchReceiver> dch_;
  DownlinkPowerControl downlink_power_;
  Bit power_command_ = 0;
};

}  // namespace utralab
