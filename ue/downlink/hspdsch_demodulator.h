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

/// A subframe of all 16 codes as MatchedSymbol values.
struct HspdschSubframe {
  static constexpr int kHalves = 2 * kSlotsPerSubframe;
  static constexpr int kSymbolsPerHalf = kHalfSlotChips / kGridCodes;

  SignalBuffer grid{1, kSubframeChips};
  std::array<float, kHalves> gains{};

  void take(const EqualisedSlot& slot, const Precoding& precoding);

  /// The mean power of a symbol on these codes, summed over the half slots.
  float energy(int first_code, int codes) const;
  /// Fills `out` with the symbols times `scale`, code after code.
  void copy_codes(int first_code, float scale, Signal out) const;
};

/// One code's share of the cell's power, for each stream. A symbol's mean power is that share times
/// its squared gains, plus a sixteenth of its own gain. The sums are over the same half slots.
float hspdsch_code_power(float energy, float gain_sum, float squared_gain_sum);

class HspdschDemodulator {
 public:
  HspdschDemodulator();

  /// Code after code. The channel's power is not signalled, so it is read from the symbols.
  std::span<const SoftBit> soft_bits(const HspdschSubframe& subframe, const HsdschFormat& format);

 private:
  SignalBuffer matched_;
  std::vector<float> gains_;
  std::vector<SoftBit> soft_;
};

}  // namespace utralab
