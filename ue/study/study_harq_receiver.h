// The coding worker's part of the HS-DSCH of TR 25.848: detection, HARQ combining (6.3, 6.8.1.1),
// decoding and the check of the payload.
#pragma once

#include <atomic>
#include <limits>
#include <vector>

#include "common/phy/study/study_payload.h"
#include "common/phy/transport/hsdsch_decoder.h"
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

  /// For the core's thread: the TTIs that end by this slot have had their answers. They are only
  /// tried briefly, so that a worker that has fallen behind catches up.
  void note_answered(Slot last_slot) {
    answered_.store(last_slot.index, std::memory_order_relaxed);
  }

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
  std::atomic<std::int64_t> answered_ = std::numeric_limits<std::int64_t>::min();
};

}  // namespace utralab
