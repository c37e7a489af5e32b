// The Node B's stop-and-wait HARQ processes for one UE (TS 25.321 11.6.3). With MIMO they come in
// pairs, and two blocks can share a subframe only as partners (TS 25.212 4.6B.2.5).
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

  /// The retransmission that has waited longest, and what could go with it.
  struct Due {
    HsdschFormat format;
    std::optional<HsdschFormat> partner{};  ///< Its partner's, if that is due too.
    bool partner_can_start = false;         ///< A new block.
  };

  struct Outcome {
    int block_bits;
    bool first_heard;  ///< The first transmission that the UE answered.
    int blocks;        ///< In that subframe.
  };

  explicit HarqEntity(const HsdschSetup& setup);

  /// Drops every block under way.
  void reset();

  std::optional<Due> due(Subframe now);
  /// That retransmission, from another code on if need be. It counts as sent.
  std::optional<Grant> retransmit(Subframe now, int first_code = 1);
  /// How many new blocks could share a subframe, given the free processes and the UE's reordering
  /// window.
  int room() const;
  std::optional<Grant> transmit(Subframe now, const HsdschFormat& format);
  /// Adds the partner's retransmission, or else a new block of this format, as due() or room()
  /// allowed. The block with the higher modulation must be the primary one, so the two may change
  /// places. Each keeps its beam.
  void add_partner(Subframe now, const HsdschFormat& format, Grant& grant);

  /// For the primary (0) or the secondary (1) block. Empty if that subframe had no such block.
  std::optional<Outcome> take_feedback(Subframe sent, HarqFeedback feedback, int place = 0);

 private:
  enum class State { idle, awaiting_feedback, awaiting_retransmission };
  struct Process {
    State state = State::idle;
    BlockGrant grant;
    std::int64_t number = 0;  ///< The block's TSN, unwrapped.
    Subframe first_sent;
    Subframe sent;
    int place = 0;   ///< In that subframe,
    int blocks = 1;  ///< of so many.
    int transmissions = 0;
    int heard = 0;
  };

  Process* oldest_due(Subframe now);
  int index_of(const Process& process) const;
  bool has_partner_in(State state, const Process& process) const;
  int free_numbers() const;
  void start_block(Process& process, Subframe now, const HsdschFormat& format);
  BlockGrant send(Process& process, Subframe now, int first_code);
  static void give_up_or_repeat(Process& process);

  HsdschSetup setup_;
  std::vector<Process> processes_;
  std::int64_t next_number_ = 0;
};

}  // namespace utralab
