// The UE's DPDCH: each frame carries a block if packets wait, and is silent if none do.
#pragma once

#include <array>
#include <optional>

#include "common/net/packet_framing.h"
#include "common/phy/link_config.h"
#include "common/phy/physical/dedicated_channels.h"
#include "common/phy/transport/tfci.h"
#include "common/phy/transport/uplink_dch.h"
#include "common/runtime/core.h"

namespace utralab {

class DpdchTransmitter {
 public:
  /// It keeps its count in `status`.
  DpdchTransmitter(PacketQueue& packets, MimoMode mimo, LinkStatus& status);

  /// Symbols come in order. Writes the I branch of this one's chips, with the UE's maximum as 1.
  /// `control` gains the TFCI, and is lowered where all together would pass that maximum.
  void spread(Symbol symbol, UplinkSymbol& control, std::span<float, kSymbolChips> chips);

 private:
  void start_frame(Frame frame);

  PacketSegmenter segmenter_;
  LinkStatus& status_;
  float largest_dpcch_amplitude_;
  UplinkDchEncoder encoder_;
  std::array<Bit, kTfciFrameBits> data_tfci_{};
  std::array<Bit, dpdch::kBlockBits> block_{};
  std::array<Bit, dpdch::kFrameBits> bits_{};
  std::optional<Frame> coded_frame_;
};

}  // namespace utralab
