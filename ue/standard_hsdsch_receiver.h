// The HS-DSCH of TS 25.212 at the UE: it joins the receiver, the CQI and the HS-DPCCH.
#pragma once

#include "common/phy/transport/hsdpcch_schedule.h"
#include "ue/downlink/hsdsch_receiver.h"
#include "ue/mac/cqi_meter.h"
#include "ue/shared_channel_receiver.h"
#include "ue/uplink/hsdpcch_writer.h"

namespace utralab {

class StandardHsdschReceiver final : public SharedChannelReceiver {
 public:
  explicit StandardHsdschReceiver(const SharedChannelReceiverParts& parts);

  void start_link() override;
  void drain() override { hsdsch_.drain(); }
  void take(const EqualisedSlot& slot, const Precoding& applied) override {
    hsdsch_.take(slot, applied, branches_);
  }
  void measure(const EqualisedSlot& slot, const BeamState& beam) override;
  float hsdpcch_level(Symbol symbol) override;
  void change_scheme(const Scheme& scheme) override { hsdsch_.change_scheme(scheme); }
  void describe(DownlinkSnapshot& snapshot) const override { hsdsch_.describe(snapshot); }

 private:
  HsdpcchWriter::AnswerField answer_field(Subframe subframe);
  HsdpcchWriter::ReportField report_field(Subframe subframe);

  SharedChannelReceiverParts parts_;
  HsdschSetup setup_;
  HsdschReceiver hsdsch_;
  CqiMeter meter_;
  BeamsOfTwo branches_ = kRelease99Branches;  ///< From the latest dedicated pilots on.
  /// What was sent first in a subframe, for its repetitions.
  PeriodLog<Subframe, AckWord, kMostHsdpcchRepetitions> answers_;
  PeriodLog<Subframe, CqiReport, kMostHsdpcchRepetitions> reports_;
  HsdpcchWriter hsdpcch_;
};

}  // namespace utralab
