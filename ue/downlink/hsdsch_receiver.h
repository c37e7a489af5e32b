// The UE's HS-DSCH: it watches the HS-SCCH, hands each subframe to the coding worker, and knows
// what to answer.
#pragma once

#include <optional>
#include <vector>

#include "common/base/period_log.h"
#include "common/feedback/scheme.h"
#include "common/phy/transport/hsdpcch.h"
#include "common/runtime/job_queue.h"
#include "ue/downlink/hsscch_demodulator.h"
#include "ue/mac/harq_receiver.h"
#include "ue/mac/load_limit.h"
#include "ue/shared_channel_receiver.h"

namespace utralab {

class HsdschReceiver {
 public:
  explicit HsdschReceiver(const SharedChannelReceiverParts& parts);

  void start_link();
  /// `precoding` is what the Node B applied to this slot's DPCH. With MIMO, the HS-PDSCH is on
  /// `branches` instead.
  void take(const EqualisedSlot& slot, const Precoding& precoding, const BeamsOfTwo& branches);

  /// The answer that is due now. A block that is not yet decoded gets a NACK.
  HarqAnswer answer(Subframe subframe);

  const PeriodLog<Subframe, HsscchMessage>& messages() const { return messages_; }
  /// With MIMO: that of the next slot's HS-PDSCH, or else the last one heard.
  const HsscchPrecoding& next_precoding() const { return next_precoding_; }
  /// It lowers the CQI while the worker is late.
  LoadLimit& load_limit() { return load_limit_; }

  /// Counts and frees every job that has finished.
  void drain();

  void change_scheme(const Scheme& scheme) {
    for (HsscchDemodulator& hsscch : hsscch_) hsscch.set_precoding(scheme.hsscch_precoding());
  }
  void describe(DownlinkSnapshot& snapshot) const {
    snapshot.blocks = messages_;
    snapshot.acknowledged = verdicts_[0];
  }

 private:
  void run_job(DecodingJob& job);
  /// Counts and frees the finished jobs, up to this subframe's.
  void collect_results(Subframe last);
  void watch_hsscch(const EqualisedSlot& slot);
  void foresee_precoding();
  void note_message(Subframe subframe, const HsscchMessage& message);
  void gather_hspdsch(const EqualisedSlot& slot, const Precoding& precoding,
                      const BeamsOfTwo& branches);

  HsdschSetup setup_;
  HarqReceiver harq_;
  JobQueue<DecodingJob> jobs_;
  CellReceiver& cell_;
  LinkStatus& status_;
  const TracePort& trace_;
  LoadLimit load_limit_;
  std::vector<HsscchDemodulator> hsscch_;
  HsscchDecoder hsscch_decoder_;
  PeriodLog<Subframe, HsscchMessage> messages_;
  HsscchPrecoding next_precoding_;
  ProcessSet restarted_;
  std::array<PeriodLog<Subframe, bool>, 2> verdicts_;  ///< On the primary and secondary blocks.
  std::optional<Slot> next_hspdsch_slot_;
  bool starts_link_ = true;
};

}  // namespace utralab
