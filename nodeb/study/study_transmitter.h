// A UE's HS-SCCHs and HS-PDSCH in TR 25.848. A block is coded between its grant and its HS-PDSCH.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "common/feedback/stream_power.h"
#include "common/phy/study/study_signalling.h"
#include "common/runtime/job_queue.h"
#include "nodeb/downlink/hsscch_burst.h"
#include "nodeb/shared_channel.h"
#include "nodeb/study/study_coder.h"

namespace utralab {

class StudyTransmitter {
 public:
  /// `setup` must outlive it.
  StudyTransmitter(const SharedChannelParts& parts, const StudySetup& setup);

  /// False while the worker is too far behind to take a block.
  bool can_send() { return jobs_.prepare() != nullptr; }
  /// Call it no later than the TTI's first block, and no sooner than the head start allows.
  void send(const StudyGrant& grant);

  /// One stream follows the DPCH's weights. Several each leave their own antenna, or their own
  /// Release 99 branch if they are two, with these amplitudes. Both change at slot borders.
  void add(DownlinkGrid& grid, const StreamAmplitudes& amplitudes);

 private:
  static constexpr int kKeptAnnouncements = 8;

  struct Job {
    StudyGrant grant;
    Signals grids;
  };

  /// Null unless a TTI was granted that starts in this recent slot.
  const HsscchBurst* announcement(Slot tti) const;
  void start_slot(Slot slot, const StreamAmplitudes& amplitudes);
  void add_hspdsch(DownlinkGrid& grid) const;

  SharedChannelParts parts_;
  const StudySetup& setup_;
  StudyCodes codes_;
  Precoding hsscch_precoding_;
  StudyCoder coder_;
  std::vector<SignalBuffer> grids_;  ///< One for each job.
  std::size_t jobs_sent_ = 0;
  JobQueue<Job> jobs_;
  std::array<std::optional<HsscchBurst>, kKeptAnnouncements> announcements_{};

  const Job* on_air_ = nullptr;
  std::array<Weights, kMaxStreams> weights_{};  ///< [grid][port]
};

}  // namespace utralab
