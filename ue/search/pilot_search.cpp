#include "ue/search/pilot_search.h"

#include <algorithm>
#include <array>

#include "common/base/units.h"
#include "common/dsp/kernels.h"

namespace utralab {
namespace {

constexpr int kHalfSymbolChips = kSymbolChips / 2;
constexpr int kCoherentHalfSymbols = 40;  // 1.3 ms, which a channel at 120 km/h still allows.
constexpr double kFineStepHz = 250;
constexpr int kFineSteps = 32;  // To each side.

}  // namespace

PilotSearch::PilotSearch(int antennas, int most_chips)
    : half_symbols_(antennas, most_chips / kHalfSymbolChips) {}

ConstSignal PilotSearch::reference_for(int scrambling_code, ChannelCode pilot) {
  scrambling_.select(scrambling_code);
  if (pilot.index == 0) return scrambling_.chips();
  for (int i = 0; i < kFrameChips; ++i) {
    spread_[0].set(i, pilot.chip(i % kSymbolChips) * scrambling_.chips()[i]);
  }
  return spread_[0];
}

float PilotSearch::pilot_share(ConstSignals chips, int scrambling_code, int first_chip_in_frame,
                               ChannelCode pilot) {
  const ConstSignal reference = reference_for(scrambling_code, pilot);
  half_symbol_count_ = chips.size / kSymbolChips * 2;
  first_symbol_in_frame_ = first_chip_in_frame / kSymbolChips;
  float symbol_energy = 0;
  float chip_energy = 0;
  for (int antenna = 0; antenna < chips.channels; ++antenna) {
    const Signal halves = half_symbols_[antenna];
    for (int n = 0; n < half_symbol_count_; ++n) {
      const int chip = n * kHalfSymbolChips;
      halves.set(n, inner_product(chips[antenna].slice(chip, kHalfSymbolChips),
                                  reference.slice((first_chip_in_frame + chip) % kFrameChips,
                                                  kHalfSymbolChips)));
      if (n % 2 == 1) symbol_energy += power_of(halves[n - 1] + halves[n]);
    }
    chip_energy += energy(chips[antenna].slice(0, half_symbol_count_ * kHalfSymbolChips));
  }
  // Noise alone gives the symbols the energy of their chips.
  return chip_energy > 0 ? (symbol_energy / chip_energy - 1) / kSymbolChips : 0;
}

float PilotSearch::pilot_energy_at(double frequency_hz) const {
  const Complex step(std::polar(1.0, -kTwoPi * frequency_hz * kHalfSymbolChips / kChipRateHz));
  float total = 0;
  for (int antenna = 0; antenna < half_symbols_.channels(); ++antenna) {
    for (int first = 0; first + kCoherentHalfSymbols <= half_symbol_count_;
         first += kCoherentHalfSymbols) {
      // Alone, the second pattern would pass for the first at 3.75 kHz to either side.
      std::array<Complex, 2> patterns{};
      Complex phasor = 1;
      for (int n = first; n < first + kCoherentHalfSymbols; ++n, phasor *= step) {
        const int symbol = (first_symbol_in_frame_ + n / 2) % (kFrameChips / kSymbolChips);
        const Complex value = half_symbols_[antenna][n] * phasor;
        patterns[0] += value;
        patterns[1] += pilot_sign(1, symbol) * value;
      }
      total += power_of(patterns[0]) + power_of(patterns[1]);
    }
  }
  return total;
}

double PilotSearch::frequency_offset_hz() const {
  std::array<float, 2 * kFineSteps + 1> energies{};
  for (int i = -kFineSteps; i <= kFineSteps; ++i) {
    energies[i + kFineSteps] = pilot_energy_at(i * kFineStepHz);
  }
  const auto* peak = std::max_element(energies.begin() + 1, energies.end() - 1);
  const float bend = 2 * peak[0] - peak[-1] - peak[1];
  const float vertex = bend > 0 ? std::clamp((peak[1] - peak[-1]) / (2 * bend), -1.0F, 1.0F) : 0;
  return (static_cast<double>(peak - energies.begin() - kFineSteps) + vertex) * kFineStepHz;
}

}  // namespace utralab
