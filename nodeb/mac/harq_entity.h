// The Node B's stop-and-wait HARQ processes for one UE (TS 25.321 11.6.3).
#pragma once

#include <optional>
#include <vector>

#include "common/phy/physical/dedicated_channels.h"
#include "common/phy/transport/hsdsch_setup.h"
#include "nodeb/mac/grant.h"

namespace utralab {

class HarqEntity {
 public:
  static constexpr int kMaxTransmissions = 4;

  struct Outcome {
    int block_bits;
    bool first_heard;  ///< The first transmission that the UE answered.
  };

  explicit HarqEntity(const HsdschSetup& setup);

  /// Drops every block under way.
  void reset();

  /// The format of the retransmission that has waited longest, if there is one.
  std::optional<HsdschFormat> due_format(Subframe now);
  /// That retransmission, from another code on if need be. It counts as sent.
  std::optional<Grant> retransmit(Subframe now, int first_code = 1);
  /// False if every process is busy, or the UE's reordering window is full.
  bool can_transmit() const;
  std::optional<Grant> transmit(Subframe now, const HsdschFormat& format);

  /// Empty if nothing was sent in that subframe.
  std::optional<Outcome> take_feedback(Subframe sent, HarqFeedback feedback);

 private:
  enum class State { idle, awaiting_feedback, awaiting_retransmission };
  struct Process {
    State state = State::idle;
    Grant grant;
    std::int64_t number = 0;  ///< The block's TSN, unwrapped.
    Subframe first_sent;
    Subframe sent;
    int transmissions = 0;
    int heard = 0;
  };

  Process* oldest_due(Subframe now);
  Grant send(Process& process, Subframe now);
  static void give_up_or_repeat(Process& process);

  HsdschSetup setup_;
  std::vector<Process> processes_;
  std::int64_t next_number_ = 0;
};

}  // namespace utralab
