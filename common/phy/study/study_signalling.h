// How the HS-DSCH of TR 25.848 uses the standard's control channels, which came after it.
//
// An HS-SCCH starts with each TTI, in whatever slot, so up to three overlap. Each has the code
// that its first slot names. An HS-DPCCH subframe answers the TTIs that end in the three slots of
// the standard's HS-PDSCH subframe.
#pragma once

#include <array>
#include <optional>

#include "common/fec/block_code.h"
#include "common/phy/link_config.h"
#include "common/phy/physical/channel_code.h"
#include "common/phy/study/study_setup.h"
#include "common/phy/transport/hsscch.h"

namespace utralab {

struct StudyMessage {
  int mcs = 1;
  int codes = 1;
  int process = 0;  ///< 0 where it is tied to the frame timing.
  int version = 0;
  int sequence = 0;

  bool operator==(const StudyMessage&) const = default;
};

/// The standard's message with the same bits: 3 of MCS and 5 of codes in part 1, and 5 of process,
/// 2 of version and 2 of sequence in part 2. The address must not have 64QAM configured.
HsscchMessage as_hsscch_message(const StudyMessage& message);
/// Empty for one that this link never sends.
std::optional<StudyMessage> study_message_of(const HsscchMessage& message, const StudySetup& setup);

struct StudyCodes {
  StudyCodes(const LinkConfig& config, const StudySetup& setup);

  /// SF16 codes: the HS-PDSCH's, one for the third HS-SCCH, and one for the OCNS.
  static constexpr int columns_needed(int codes) { return (codes + 1) / 2 + 2; }

  int first_column;  ///< The SF16 code above the first two HS-PDSCH codes.
  std::array<ChannelCode, kSlotsPerSubframe> hsscch;  ///< By TTI, modulo 3.
  float hsscch_power;                                 ///< Of each: those that overlap share it.
};

/// The uplink slot whose TPC command stems from the same measurement as this subframe's CQI.
Slot command_slot_of_report(Subframe subframe);
/// From a measurement to the middle of the TTIs that its report shapes, on average.
int report_age_slots(const StudySetup& setup, int lead_samples);

/// The uplink slot whose FBI bit first counts for the streams' powers in a downlink slot. As with
/// the antenna weights, the HS-PDSCH follows at the slot border after the feedback delay.
inline Slot fbi_slot_applied_in(Slot slot, const DiversityConfig& diversity) {
  return slot - (diversity.delay_slots + 1);
}

/// Whether two TTIs can end in one subframe. Otherwise the standard's ACK and NACK words serve.
bool needs_joint_answers(const StudySetup& setup);
/// A (10,3) code of distance 4 for the ACK field. Bit n of a value acknowledges the TTI whose last
/// slot is the subframe's n-th. Values 0 and 7 give the standard's NACK and ACK words.
BlockCode joint_answer_code();
inline constexpr int kAllAcknowledged = 7;

}  // namespace utralab
