#include "ue/cell/cell_timing.h"

#include <algorithm>
#include <cmath>

#include "common/base/units.h"

namespace utralab {
namespace {

// Both loops start wide and narrow as 1 / time, down to these.
constexpr double kLeastFrequencyGain = 1.0 / 150;  // A time constant of 0.1 s.
constexpr double kLeastTimingRadPerSlot = 0.008;   // A natural frequency of 2 Hz.
constexpr double kStartSlots = 10;
constexpr double kStartSlotsWithKnownDrift = 100;
constexpr double kMostDrift = 50e-6;

}  // namespace

CellTiming::CellTiming(const FoundCell& cell, double carrier_hz)
    : sample_(cell.frame_start_sample),
      rad_per_sample_(kTwoPi * cell.frequency_offset_hz / kSampleRateHz),
      carrier_hz_(carrier_hz) {
  if (!cell.clock_error) return;
  drift_ = *cell.clock_error - (samples_per_chip() / kSamplesPerChip - 1);
  slots_tracked_ = kStartSlotsWithKnownDrift;
}

double CellTiming::frequency_offset_hz() const { return rad_per_sample_ * kSampleRateHz / kTwoPi; }

double CellTiming::samples_per_chip() const {
  // A fast oscillator sees the cell below 0 Hz, and takes more samples in each chip.
  const double from_carrier = carrier_hz_ > 0 ? -frequency_offset_hz() / carrier_hz_ : 0;
  return kSamplesPerChip * (1 + from_carrier + drift_);
}

void CellTiming::track(ChipTime chip, float lateness_chips, float rotation_rad_per_block) {
  const double sample = sample_of(chip);
  phase_rad_ = std::remainder(phase_rad_ + (sample - sample_) * rad_per_sample_, kTwoPi);
  sample_ = sample;
  chip_ = chip;

  const double gain = std::max(1 / (slots_tracked_ + kStartSlots), kLeastFrequencyGain);
  rad_per_sample_ += gain * rotation_rad_per_block / kBlockSamples;

  const double start = carrier_hz_ > 0 ? kStartSlotsWithKnownDrift : kStartSlots;
  const double natural = std::max(2 / (slots_tracked_ + start), kLeastTimingRadPerSlot);
  delay(2 * natural * lateness_chips);
  drift_ =
      std::clamp(drift_ + natural * natural * lateness_chips / kSlotChips, -kMostDrift, kMostDrift);
  ++slots_tracked_;
}

}  // namespace utralab
