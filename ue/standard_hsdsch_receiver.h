// The HS-DSCH of TS 25.212 at the UE: it joins the receiver, the CQI and the HS-DPCCH.
#pragma once

#include <array>

#include "ue/downlink/hsdsch_receiver.h"
#include "ue/shared_channel_receiver.h"

namespace utralab {

class StandardHsdschReceiver final : public SharedChannelReceiver {
 public:
  explicit StandardHsdschReceiver(const SharedChannelReceiverParts& parts);

  void start_link() override;
  void drain() override;
  void take(const EqualisedSlot& slot, const Precoding& applied) override {
    hsdsch_.take(slot, applied);
  }
  void measure(const EqualisedSlot& slot, const BeamState& beam) override;
  float hsdpcch_level(Symbol symbol) override;
  void change_scheme(const Scheme& scheme) override { hsdsch_.change_scheme(scheme); }
  void describe(DownlinkSnapshot& snapshot) const override { hsdsch_.describe(snapshot); }

 private:
  int measure_cqi() const;

  SharedChannelReceiverParts parts_;
  HsdschSetup setup_;
  HsdschReceiver hsdsch_;
  std::array<float, kSlotsPerSubframe> recent_gains_{};
  Subframe hsdpcch_subframe_;
  std::array<float, hsdpcch::kBits> hsdpcch_levels_{};
};

}  // namespace utralab
