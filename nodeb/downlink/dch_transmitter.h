// The 12.2 kbit/s DCH: the data and TFCI fields of the DPCH.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "common/phy/link_config.h"
#include "common/phy/physical/dedicated_channels.h"
#include "common/phy/transport/dch.h"
#include "common/phy/transport/tfci.h"

namespace utralab {

class DchTransmitter {
 public:
  explicit DchTransmitter(const LinkConfig& config);

  /// Writes those fields of a slot's symbols.
  void fill(Slot slot, std::span<Complex, dpch::kFirstPilot> symbols);

 private:
  void encode(Frame frame);

  std::uint64_t seed_;
  int slot_format_;
  std::vector<Bit> frame_bits_;
  DchEncoder encoder_;
  std::optional<Frame> encoded_;
  std::array<Bit, kTfciFrameBits> tfci_bits_{};
};

}  // namespace utralab
