// The coding worker's part of the HS-DSCH of TR 25.848: detection, HARQ combining (6.3, 6.8.1.1),
// decoding and the check of the payload.
#pragma once

#include <vector>

#include "common/phy/study/study_payload.h"
#include "common/phy/transport/hsdsch_decoder.h"
#include "ue/mac/answer_deadline.h"
#include "ue/study/study_demodulator.h"

namespace utralab {

struct StudyDecodingJob {
  StudySlot slot;
  bool starts_link = false;  ///< Forget the blocks of an earlier link.

  struct Result {
    bool ends_tti = false;  ///< The rest holds only then.
    bool acknowledge = false;
    bool first_transmission = false;
    int delivered_bits = 0;
    std::int64_t payload_errors = 0;  ///< Since the start.
  } result;
};

class StudyHarqReceiver {
 public:
  /// `setup` must outlive it.
  StudyHarqReceiver(const LinkConfig& config, const StudySetup& setup);

  void run(StudyDecodingJob& job);

  /// A TTI goes by its last slot.
  AnswerDeadline<Slot>& deadline() { return deadline_; }

 private:
  struct Process {
    SoftBuffer buffer;
    MatchedSymbols kept;
    std::optional<StudyMessage> block{};  ///< As its first transmission was announced.
    bool decoded = false;

    bool holds(const StudyMessage& message) const {
      return block && block->sequence == message.sequence && block->mcs == message.mcs &&
             block->codes == message.codes;
    }
  };

  bool decode(const HsdschFormat& format, Process& process, Slot last_slot);

  const StudySetup& setup_;
  StudyDemodulator demodulator_;
  std::vector<Process> processes_;
  HsdschDecoder decoder_;
  std::vector<Bit> block_;
  StudyPayloadChecker checker_;
  AnswerDeadline<Slot> deadline_;
};

}  // namespace utralab
