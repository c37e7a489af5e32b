// One HS-SCCH message on the air: three slots of QPSK on one code (TS 25.211 5.3.3.12).
#pragma once

#include <array>

#include "common/phy/transport/hsscch.h"
#include "nodeb/downlink/downlink_grid.h"

namespace utralab {

class HsscchBurst {
 public:
  HsscchBurst(Slot first_slot, ChannelCode code, const HsscchMessage& message,
              const HsscchAddress& address);

  Slot first_slot() const { return first_slot_; }
  /// Adds the symbols that lie in the grid's block, if any do. `power` is a share of the cell's.
  void add(DownlinkGrid& grid, float power, const Precoding& precoding) const;

 private:
  Slot first_slot_;
  GridChannel channel_;
  std::array<Complex, kHsscchBits / 2> symbols_;
};

}  // namespace utralab
