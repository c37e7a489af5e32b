// The HS-DSCH of TR 25.848 at the UE: it watches the HS-SCCHs, hands each announced slot to the
// coding worker, and fills the HS-DPCCH.
#pragma once

#include <optional>
#include <vector>

#include "common/runtime/job_queue.h"
#include "ue/downlink/hsscch_demodulator.h"
#include "ue/mac/load_limit.h"
#include "ue/shared_channel_receiver.h"
#include "ue/study/study_feedback.h"
#include "ue/study/study_harq_receiver.h"
#include "ue/uplink/hsdpcch_writer.h"

namespace utralab {

class StudyHsdschReceiver final : public SharedChannelReceiver {
 public:
  explicit StudyHsdschReceiver(const SharedChannelReceiverParts& parts);

  void start_link() override;
  void drain() override;
  void take(const EqualisedSlot& slot, const Precoding& applied) override;
  void measure(const EqualisedSlot& slot, const BeamState& beam) override;
  float hsdpcch_level(Symbol symbol) override;
  Bit spare_fbi_bit(Slot uplink_slot) override { return feedback_.fbi_bit(uplink_slot); }
  bool spare_power_command(Slot uplink_slot) override {
    return feedback_.power_command(uplink_slot);
  }

 private:
  struct Announced {
    Slot tti;
    Slot last_slot;
    StudyMessage message;
  };

  void watch_hsscch(const EqualisedSlot& slot, Slot tti);
  void expect_streams();
  /// Counts and frees the finished jobs, up to this slot of a TTI.
  void collect_results(Slot last);
  HsdpcchWriter::AnswerField answer_field(Subframe subframe);
  HsdpcchWriter::ReportField report_field();

  SharedChannelReceiverParts parts_;
  StudySetup setup_;
  StudyCodes codes_;
  std::vector<HsscchDemodulator> hsscchs_;
  HsscchDecoder hsscch_decoder_;
  std::optional<Announced> announced_;
  StreamAmplitudes amplitudes_{};

  StudyHarqReceiver harq_;
  JobQueue<StudyDecodingJob> jobs_;
  bool starts_link_ = true;
  /// By a TTI's last slot: empty while it is being decoded.
  PeriodLog<Slot, std::optional<bool>> verdicts_;

  StudyFeedback feedback_;
  LoadLimit load_limit_;
  BlockCode joint_code_ = joint_answer_code();
  HsdpcchWriter hsdpcch_;
};

}  // namespace utralab
