// The noise power that the equaliser is designed for.
//
// Under the cell's own echoes the noise cannot be read at the antenna. So the tracker compares the
// noise on the despread CPICH with what the equaliser promised, and adjusts until they agree. That
// also takes in other cells and the errors of the channel estimate.
#pragma once

#include <optional>
#include <span>

#include "ue/cell/equalised_slot.h"

namespace utralab {

/// The noise on the despread CPICH, over what the slot's gains promise. Empty with no signal.
std::optional<float> pilot_noise_ratio(const EqualisedSlot& slot,
                                       std::span<const GridChannel> pilot_channels);

class NoiseTracker {
 public:
  void reset() { *this = {}; }

  /// For a chip. `input_power` is the whole received power of one.
  float noise_power(float input_power);

  void update(const EqualisedSlot& slot, std::span<const GridChannel> pilot_channels);

 private:
  float noise_power_ = 0;
  float recent_ratio_ = 1;
};

}  // namespace utralab
