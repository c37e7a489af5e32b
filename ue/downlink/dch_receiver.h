// The 12.2 kbit/s DCH. Its blocks are small enough to decode on the core's thread.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "common/phy/link_config.h"
#include "common/phy/transport/dch.h"
#include "common/phy/transport/tfci.h"
#include "common/runtime/core.h"
#include "ue/cell/equalised_slot.h"

namespace utralab {

class DchReceiver {
 public:
  /// It keeps its counts in `status`, where each traffic block is a first transmission.
  DchReceiver(const LinkConfig& config, ChannelCode code, LinkStatus& status);

  /// At the end of a traffic block, whether it passed its CRC.
  std::optional<bool> take(const EqualisedSlot& slot, const Precoding& precoding, float amplitude);

 private:
  std::optional<bool> decode(Frame frame);

  std::uint64_t seed_;
  int slot_format_;
  LinkStatus& status_;
  GridChannel channel_;
  std::vector<SoftBit> soft_;
  std::array<SoftBit, kTfciFrameBits> tfci_soft_{};
  TfciCode tfci_;
  DchDecoder decoder_;
};

}  // namespace utralab
