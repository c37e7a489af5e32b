// Step 3 of the cell search: a scrambling code's CPICH, and the fine frequency from it.
#pragma once

#include "common/phy/physical/common_channels.h"
#include "common/phy/physical/scrambling_code.h"

namespace utralab {

/// `chips` has one channel an antenna, and starts at `first_chip_in_frame`, a symbol's start.
class PilotSearch {
 public:
  PilotSearch(int antennas, int most_chips);

  /// The CPICH's Ec/Io, from the energy of its symbols. It needs the carrier within about 5 kHz.
  float pilot_share(ConstSignals chips, int scrambling_code, int first_chip_in_frame,
                    ChannelCode pilot = kCpichCode);

  /// The carrier offset of the chips last given to pilot_share(), within ±8 kHz.
  double frequency_offset_hz() const;

 private:
  ConstSignal reference_for(int scrambling_code, ChannelCode pilot);
  float pilot_energy_at(double frequency_hz) const;

  DownlinkScramblingCode scrambling_;
  SignalBuffer spread_{1, kFrameChips};  ///< That, times a pilot's code that is not all ones.
  SignalBuffer half_symbols_;
  int half_symbol_count_ = 0;
  int first_symbol_in_frame_ = 0;
};

}  // namespace utralab
