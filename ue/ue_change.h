// The UE's part of a live change.
#pragma once

#include <memory>

#include "common/runtime/link_change.h"
#include "ue/cell/cell_receiver.h"
#include "ue/downlink/beam_meter.h"
#include "ue/downlink/weight_verifier.h"

namespace utralab {

/// The UE sends a slot's feedback before it has equalised that slot. So the two halves of its loop
/// change at different moments, though at the same slot.
struct UeChange final : LinkChange {
  UeChange(const LinkConfig& config, const CellReceiver::Config& cell_config);

  const Scheme& scheme;
  CellReceiver cell;
  Slot first_slot;

  std::unique_ptr<FeedbackEncoder> encoder;
  std::unique_ptr<WeightDecoder> requested;
  bool sender_changed = false;

  WeightVerifier verifier;
  std::unique_ptr<WeightDecoder> expected;
  BeamMeter beam_meter;
};

}  // namespace utralab
