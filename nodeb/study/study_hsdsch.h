// The HS-DSCH of TR 25.848 at the Node B: it joins a UE's uplink fields, MAC and transmitter.
#pragma once

#include <optional>

#include "common/base/period_log.h"
#include "common/phy/study/power_control_gain.h"
#include "nodeb/shared_channel.h"
#include "nodeb/study/study_hsdpcch_receiver.h"
#include "nodeb/study/study_transmitter.h"

namespace utralab {

class StudyHsdsch final : public SharedChannel {
 public:
  explicit StudyHsdsch(const SharedChannelParts& parts);

  void reset() override;
  void take_hsdpcch_bit(Symbol symbol, CombinedBit bit) override;
  void take_fbi_bit(Slot slot, CombinedBit bit) override;
  void take_power_command(Slot slot, bool raise) override;
  std::optional<ChannelRequest> request(Slot now) override;
  std::optional<ChannelUsage> send(Slot now, const Allocation& allocation) override;
  void add(DownlinkGrid& grid) override;

 private:
  void take_answers(Subframe subframe, const StudyHsdpcchReceiver::Answers& answers);
  void take_answer(Slot last_slot, HarqFeedback feedback);

  SharedChannelParts parts_;
  StudySetup setup_;
  StudyMac mac_;
  std::optional<StudyGrant> proposal_;
  StudyTransmitter transmitter_;

  StudyHsdpcchReceiver hsdpcch_;
  PowerControlGain power_gain_;

  PeriodLog<Slot, Bit> fbi_bits_;
  std::optional<StreamPowerDecoder> stream_powers_;  ///< With several streams.
};

}  // namespace utralab
