// A UE's HS-SCCH and HS-PDSCH. A block is coded while its HS-SCCH's first two slots are sent.
#pragma once

#include <optional>

#include "common/phy/physical/code_plan.h"
#include "common/runtime/job_queue.h"
#include "nodeb/downlink/downlink_grid.h"
#include "nodeb/downlink/hsdsch_coder.h"
#include "nodeb/downlink/hsscch_burst.h"
#include "nodeb/shared_channel.h"

namespace utralab {

class HsdschTransmitter {
 public:
  explicit HsdschTransmitter(const SharedChannelParts& parts);

  /// False while the worker is too far behind to take a block.
  bool can_send() { return jobs_.prepare() != nullptr; }
  /// Call it before the subframe's first block.
  void send(Subframe subframe, const Grant& grant);

  /// The weights are the DPCH's, and change at each slot border (TS 25.214 7.1). With MIMO they are
  /// the grant's precoder, on the branches that the DPCH's scheme has then.
  void add(DownlinkGrid& grid);

 private:
  void run_job(EncodingJob& job);
  void start_hspdsch(Subframe subframe);
  void add_hspdsch(DownlinkGrid& grid, int chip_in_subframe) const;

  const TracePort& trace_;
  LinkStatus& status_;
  HsdschSetup setup_;
  CodePlan codes_;
  PowerPlan power_;
  const DpchTransmitter& dpch_;
  HsdschCoder coder_;
  JobQueue<EncodingJob> jobs_;

  std::optional<HsscchBurst> hsscch_;  ///< The latest.
  const EncodingJob* on_air_ = nullptr;
  Precoding precoding_;
  BeamsOfTwo branches_ = kRelease99Branches;
};

}  // namespace utralab
