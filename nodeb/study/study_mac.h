// The Node B's MAC for one UE in TR 25.848: N-channel stop-and-wait (6.3) and the choice of format
// (6.2). It sees no samples and no payload, so a system simulation can run thousands:
//
//   mac.reports().take_report(measured, now, reporter.report(quality_db));
//   if (const auto grant = mac.propose(now, offer)) mac.commit(*grant);  // If the UE wins the TTI.
//   const auto outcome = mac.take_answer(grant->last_slot(), feedback);  // A round trip later.
#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <vector>

#include "common/phy/physical/dedicated_channels.h"
#include "nodeb/study/quality_tracker.h"

namespace utralab {

/// What the cell has for a TTI.
struct StudyOffer {
  int codes = kStudyCodes;  ///< No more than the configured number are used.
  float code_power_db = 0;  ///< Each code's power, over that which the UE's reports assume.
  /// Those that no block holds yet.
  std::int64_t queued_bits = std::numeric_limits<std::int64_t>::max();
};

struct StudyGrant {
  Slot tti;
  int slots = 0;
  int mcs = 0;
  int codes = 0;
  int block_bits = 0;
  int payload_bits = 0;  ///< Taken from the queue by the first transmission. The rest is padding.
  int process = 0;
  int sequence = 0;      ///< Counts the process's blocks, modulo kStudySequences.
  int transmission = 0;  ///< 0 for a block's first.
  int version = 0;

  Slot last_slot() const { return tti + (slots - 1); }
};

/// Only the constructor allocates. `setup` must outlive it.
class StudyMac {
 public:
  struct Outcome {
    StudyGrant grant;
    bool acknowledged = false;
    bool dropped = false;      ///< That was the block's last transmission, and it failed.
    bool first_heard = false;  ///< The UE had not answered for this block before.
  };

  StudyMac(const StudySetup& setup, std::uint64_t seed, std::uint64_t ue = 0);

  /// Forgets the blocks and the reports.
  void reset();
  QualityTracker& reports() { return reports_; }
  /// What the format is chosen by: the reports, with the outer loop's offset.
  std::optional<float> quality_db(Slot now);

  /// What to send in the TTI that starts now. The oldest retransmission that fits the offer comes
  /// first, in its first format. A short queue gets a sturdier MCS, and then fewer codes.
  std::optional<StudyGrant> propose(Slot tti, const StudyOffer& offer = {});
  /// Counts the latest proposal as sent.
  void commit(const StudyGrant& grant);

  /// For the transmission whose last slot this is. Empty if none awaits an answer.
  std::optional<Outcome> take_answer(Slot last_slot, HarqFeedback feedback);
  /// The last slot of the oldest transmission that awaits an answer.
  std::optional<Slot> oldest_unanswered() const;

 private:
  enum class State { idle, awaiting, failed };
  struct Process {
    StudyGrant grant;
    State state = State::idle;
    bool heard = false;
  };

  std::optional<StudyGrant> new_block(Slot tti, int process, const StudyOffer& offer);
  void steer_outer_loop(bool acknowledged);

  const StudySetup* setup_;
  QualityTracker reports_;
  Random ack_errors_;
  std::vector<Process> processes_;
  Slot next_free_{std::numeric_limits<std::int64_t>::min()};
  float offset_db_ = 0;
};

}  // namespace utralab
