// What RRC told a UE about its HS-DSCH, and a listener must find by trial.
#pragma once

#include <optional>
#include <vector>

#include "common/phy/transport/hsdsch_format.h"
#include "tools/scan/scan_result.h"

namespace utralab {

struct UeHypothesis {
  TransmitMode mode = TransmitMode::single;
  SizeTable table = SizeTable::bit_aligned;
  bool qam64_configured = false;
  /// With 64QAM, whether the UE's list gives the odd numbers to the odd SF128 codes.
  bool odd_code_has_odd_number = false;
  int soft_buffer_bits = kUnlimitedSoftBufferBits;

  std::optional<HsscchMessage> message_of(const HsTransmission& transmission) const;
};

/// The commonest first. `sttd_hsscch` tells that the UE has transmit diversity.
std::vector<UeHypothesis> all_ue_hypotheses(bool sttd_hsscch);

}  // namespace utralab
