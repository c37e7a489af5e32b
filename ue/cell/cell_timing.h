// A cell's chip clock and carrier in terms of the UE's samples, and the loops that follow them.
#pragma once

#include "common/base/air_time.h"
#include "common/dsp/matched_filter.h"
#include "ue/search/found_cell.h"

namespace utralab {

/// Chips count from the frame start that the search reported, until they are renumbered.
class CellTiming {
 public:
  CellTiming() = default;
  /// `carrier_hz` lets the sample clock's error be told from the carrier's, where one oscillator
  /// makes both. With 0 the timing loop finds it alone, which takes about 50 ms.
  CellTiming(const FoundCell& cell, double carrier_hz);

  double sample_of(ChipTime chip) const {
    return sample_ + static_cast<double>(chip - chip_) * samples_per_chip();
  }
  double chip_at(SampleTime sample) const {
    return static_cast<double>(chip_) +
           (static_cast<double>(sample) - sample_) / samples_per_chip();
  }
  CarrierPhase carrier_at(SampleTime sample) const {
    return {phase_rad_ + (static_cast<double>(sample) - sample_) * rad_per_sample_,
            rad_per_sample_};
  }
  double frequency_offset_hz() const;
  double samples_per_chip() const;

  /// One step of both loops, each slot. The changes take effect from `chip` on.
  void track(ChipTime chip, float lateness_chips, float rotation_rad_per_block);
  void renumber(ChipTime chips) { chip_ += chips; }
  void delay(double chips) { sample_ += chips * kSamplesPerChip; }

 private:
  ChipTime chip_ = 0;
  double sample_ = 0;
  double phase_rad_ = 0;
  double rad_per_sample_ = 0;
  double carrier_hz_ = 0;
  double drift_ = 0;  ///< Of the sample clock, beyond what the carrier explains.
  double slots_tracked_ = 0;
};

}  // namespace utralab
