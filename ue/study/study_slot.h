// One slot of the HS-PDSCH of TR 25.848, despread to SF32, as the UE's core hands it to its worker.
#pragma once

#include <array>

#include "common/feedback/stream_power.h"
#include "common/phy/study/study_signalling.h"
#include "ue/cell/equalised_slot.h"

namespace utralab {

struct StudySlot {
  /// The first two codes lie under the SF16 code `first_column`.
  void despread(const EqualisedSlot& slot, int first_column);

  Slot tti;
  StudyMessage message;  ///< With its process, even where that was not signalled.
  int position = 0;      ///< Among the TTI's slots.

  int ports = 0;
  /// For each port: symbol n of code k is element n * message.codes + k.
  SignalBuffer symbols{kMaxAntennas, 2 * kStudyHalfSlotSymbols* kStudyCodes};
  std::array<WeightMatrix, 2> gains{};  ///< As EqualisedSlot has them.
  Precoding precoding;                  ///< Of a lone stream.
  StreamAmplitudes amplitudes{};        ///< Of several.
};

}  // namespace utralab
