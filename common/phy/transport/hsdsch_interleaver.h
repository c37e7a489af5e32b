// From the selected bits to the HS-PDSCH codes and back, in one pass: bit collection, interleaving
// and constellation rearrangement (TS 25.212 4.5.4.4 to 4.5.7).
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/phy/transport/hsdsch_layout.h"

namespace utralab {

class HsdschInterleaver {
 public:
  HsdschInterleaver();

  void interleave(const HsdschLayout& layout, std::span<const Bit> selected,
                  std::span<Bit> channel) const;
  void deinterleave(const HsdschLayout& layout, std::span<const SoftBit> channel,
                    std::span<SoftBit> selected) const;

 private:
  /// Bit n of a run is sent at offset + positions[n].
  struct Route {
    const std::uint16_t* positions;
    int offset;
    bool inverted;
  };
  Route route_of(const HsdschLayout& layout, const HsdschLayout::Run& run) const;

  /// By modulation, then even or odd row, then column: where row 0 or 1 lands within a code.
  std::vector<std::uint16_t> positions_;
};

}  // namespace utralab
