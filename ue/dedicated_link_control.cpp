// What the UE's dedicated link does for the control thread: snapshots and live changes.
#include <utility>

#include "common/runtime/core_snapshot.h"
#include "ue/dedicated_link.h"
#include "ue/ue_change.h"

namespace utralab {

UeChange::UeChange(const LinkConfig& config, const CellReceiver::Config& cell_config)
    : LinkChange(config),
      scheme(scheme_named(diversity.scheme)),
      cell(cell_config),
      encoder(scheme.is_closed_loop() ? scheme.make_encoder(diversity) : nullptr),
      requested(scheme.make_decoder(diversity)),
      verifier(config, CodePlan(config.cell, config.ue.index).dpch, nullptr),
      expected(scheme.make_decoder(diversity)),
      beam_meter(config, CodePlan(config.cell, config.ue.index).dpch) {}

void DedicatedLink::schedule_change(LinkChange& change) {
  change_ = &static_cast<UeChange&>(change);
  // At once, so that the further ports' estimates have settled when the new scheme needs them.
  cell_.take_ports_from(change_->cell);
  const ChipTime sent = cell_.received_chips() + config_.tx_lead_samples / kSamplesPerChip;
  change_->first_slot = change.first_slot_after(Slot::containing(sent));
}

void DedicatedLink::change_without_link() {
  if (change_ == nullptr) return;
  apply_change();
  std::exchange(change_, nullptr)->finish(std::nullopt);
}

void DedicatedLink::change_sender_if_due(Slot uplink_slot) {
  if (uplink_slot >= change_->first_slot) change_sender();
}

void DedicatedLink::change_if_due(Slot downlink_slot) {
  const Slot first = change_->first_slot;
  if (downlink_slot < first) return;
  apply_change();
  std::exchange(change_, nullptr)->finish(first.sfn());
}

void DedicatedLink::change_sender() {
  if (!change_->restarts_loop || std::exchange(change_->sender_changed, true)) return;
  scheme_ = &change_->scheme;
  encoder_.swap(change_->encoder);
  requested_.swap(change_->requested);
  cell_.take_predictor_from(change_->cell);
}

void DedicatedLink::apply_change() {
  if (!change_->restarts_loop) {
    return verifier_.expect_error_rate(change_->diversity.feedback_error_rate);
  }
  change_sender();
  std::swap(verifier_, change_->verifier);
  expected_.swap(change_->expected);
  std::swap(beam_meter_, change_->beam_meter);
  config_.diversity.delay_slots = change_->diversity.delay_slots;
  first_feedback_slot_ = change_->first_slot;
  status_.weight_count = scheme_->antennas;
  if (hsdsch_ != nullptr) hsdsch_->change_scheme(*scheme_);
}

void DedicatedLink::describe(CoreSnapshot& snapshot) const {
  const EqualisedSlot& slot = cell_.latest_slot();
  snapshot.now = Slot::containing(cell_.received_chips());
  snapshot.loops[0] = {applied_, sent_bits_};

  DownlinkSnapshot& downlink = snapshot.downlink;
  downlink.ports = slot.ports();
  downlink.slot = slot.slot;
  downlink.grids.view().copy_from(slot.grids.view());
  downlink.gains = slot.gains;
  downlink.channel = cell_.channel();
  downlink.feedback_loop_chips.reset();
  if (encoder_ != nullptr) {
    downlink.feedback_loop_chips =
        pilot_age_chips_ + config_.diversity.delay_slots * kSlotChips + dpch::kFirstPilotChip;
  }
  if (hsdsch_ != nullptr) hsdsch_->describe(downlink);
}

}  // namespace utralab
