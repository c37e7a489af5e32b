// A UE's DPCH, and the weights that its feedback asks for (TS 25.214 7.1).
#pragma once

#include <memory>

#include "common/base/period_log.h"
#include "common/base/random.h"
#include "common/feedback/scheme.h"
#include "common/runtime/trace.h"
#include "nodeb/downlink/downlink_grid.h"

namespace utralab {

class DpchTransmitter {
 public:
  DpchTransmitter(const LinkConfig& config, ChannelCode code, const TracePort& trace);

  /// Takes the FBI bit of an uplink slot. Without one, the weights stay.
  void take_feedback(Slot uplink_slot, Bit bit);
  /// Goes back to the scheme's initial weights.
  void reset();

  /// `raise_power` is the TPC command, which only a slot's first block carries.
  void add(DownlinkGrid& grid, bool raise_power);

  /// They change at the start of each pilot field, which is a slot's last block.
  const Precoding& precoding() const { return precoding_; }
  Weights weights() const { return decoder_->weights(); }

 private:
  void add_pilots(DownlinkGrid& grid) const;

  const TracePort& trace_;
  const Scheme& scheme_;
  DiversityConfig diversity_;
  float power_;
  GridChannel channel_;
  Random feedback_errors_;
  PeriodLog<Slot, Bit> feedback_;
  std::unique_ptr<WeightDecoder> initial_;
  std::unique_ptr<WeightDecoder> decoder_;
  Precoding precoding_;
};

}  // namespace utralab
