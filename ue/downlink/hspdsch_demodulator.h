// The HS-PDSCH: from equalised slots to soft bits.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "common/phy/physical/link_timing.h"
#include "common/phy/transport/hsdsch_format.h"
#include "ue/cell/equalised_slot.h"

namespace utralab {

/// The subframe, numbered as its HS-SCCH, whose HS-PDSCH is in a slot, and which of its slots that
/// is.
struct HspdschPosition {
  Subframe subframe;
  int slot;

  explicit HspdschPosition(Slot cell_slot)
      : subframe(Subframe::containing((cell_slot - kHspdschOffsetSlots).first_chip())),
        slot(floor_mod(cell_slot.index - kHspdschOffsetSlots, kSlotsPerSubframe)) {}
};

/// A subframe of all 16 codes as MatchedSymbol values. It is gathered before the HS-SCCH has told
/// whether it is wanted.
struct HspdschSubframe {
  static constexpr int kHalves = 2 * kSlotsPerSubframe;

  SignalBuffer grid{1, kSubframeChips};
  std::array<float, kHalves> gains{};

  void take(const EqualisedSlot& slot, const Precoding& precoding);
};

class HspdschDemodulator {
 public:
  HspdschDemodulator();

  /// Code after code. The channel's power is not signalled, so it is read from the symbols.
  std::span<const SoftBit> soft_bits(const HspdschSubframe& subframe, const HsdschFormat& format);

 private:
  static float code_power(const HspdschSubframe& subframe, const HsdschFormat& format);

  SignalBuffer matched_;
  std::vector<float> gains_;
  std::vector<SoftBit> soft_;
};

}  // namespace utralab
