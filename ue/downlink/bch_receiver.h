// The P-CCPCH and its BCH.
#pragma once

#include <array>
#include <optional>

#include "common/phy/physical/common_channels.h"
#include "common/phy/transport/bch.h"
#include "ue/cell/equalised_slot.h"

namespace utralab {

struct BchBlock {
  Frame first_frame;  ///< As the slots count frames.
  int sfn = 0;        ///< Of that frame.
  std::array<Bit, kBchBlockBits> bits{};
};

class BchReceiver {
 public:
  explicit BchReceiver(const CellConfig& cell);

  void reset();
  /// At each frame's end it tries that frame and the one before as a block.
  std::optional<BchBlock> take(const EqualisedSlot& slot);

 private:
  void finish_frame();

  Precoding precoding_;
  float power_;
  GridChannel channel_{kPccpchCode};
  std::array<std::array<Complex, kPccpchSymbolsPerFrame>, 2> symbols_{};  ///< For each port.
  std::array<SoftBit, kBchCodedBits> soft_{};
  BchDecoder decoder_;
};

}  // namespace utralab
