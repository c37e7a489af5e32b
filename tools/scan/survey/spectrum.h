// The power spectrum of a recording, and the places in it that look like a UMTS carrier.
#pragma once

#include <vector>

#include "common/radio/recording/recording.h"

namespace utralab {

struct Spectrum {
  double rate_hz = 0;
  std::vector<double> power_db;  ///< From -rate / 2 upward, with the peak at 0 dB. Empty if silent.

  double frequency_hz(int bin) const {
    return (bin / static_cast<double>(power_db.size()) - 0.5) * rate_hz;
  }
};

/// From stretches spread over the whole recording.
Spectrum measure_spectrum(const Recording& recording);

/// Centres, good to about 200 kHz. Strongest first.
std::vector<double> likely_carriers_hz(const Spectrum& spectrum);

}  // namespace utralab
