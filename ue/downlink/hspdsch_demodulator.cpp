#include "ue/downlink/hspdsch_demodulator.h"

#include <cmath>

#include "common/dsp/kernels.h"

namespace utralab {
namespace {

// Far below this Es/N0 the power cannot be read, and the soft bits would all round to zero.
constexpr float kLeastEsN0 = 0.05F;

}  // namespace

void HspdschSubframe::take(const EqualisedSlot& slot, const Precoding& precoding) {
  const int position = HspdschPosition(slot.slot).slot;
  const Signals out = grid.view().slice(position * kSlotChips, kSlotChips);
  for (int half = 0; half < 2; ++half)
    gains[2 * position + half] = precoding.gain(slot.gains[half]);

  std::array<ConstSignal, kMaxAntennas> ports;
  Weights matched;
  for (int port = 0; port < slot.ports(); ++port) {
    ports[port] = slot.grids[port];
    matched[port] = std::conj(precoding.weights[port]);
  }
  if (!precoding.sttd) return mix(std::span(ports).first(slot.ports()), matched, out);
  for (int n = 0; n < 2 * kSymbolsPerHalf; ++n) {
    const ConstSignal first = ports[0].slice(n * kGridCodes, kGridCodes);
    const ConstSignal second = ports[1].slice((n ^ 1) * kGridCodes, kGridCodes);
    const Signal row = out[0].slice(n * kGridCodes, kGridCodes);
    for (int code = 0; code < kGridCodes; ++code) {
      row.set(code, sttd_combine(n, matched[0] * first[code], matched[1] * second[code]));
    }
  }
}

float HspdschSubframe::energy(int first_code, int codes) const {
  std::array<float, kGridCodes> energies{};
  for (int chip = 0; chip < kSubframeChips; chip += kGridCodes) {
    const ConstSignal row = grid[0].slice(chip, kGridCodes);
    for (int code = 0; code < kGridCodes; ++code) energies[code] += power_of(row[code]);
  }
  float sum = 0;
  for (int code = 0; code < codes; ++code) sum += energies[first_code + code];
  return sum / static_cast<float>(kSymbolsPerHalf * codes);
}

void HspdschSubframe::copy_codes(int first_code, float scale, Signal out) const {
  const ConstSignal symbols = grid[0];
  // A half slot's rows stay in the first-level cache from one code to the next.
  for (int first = 0; first < kHspdschSymbols; first += kSymbolsPerHalf) {
    for (int code = 0; code < out.size / kHspdschSymbols; ++code) {
      for (int n = first; n < first + kSymbolsPerHalf; ++n) {
        out.set(code * kHspdschSymbols + n, scale * symbols[n * kGridCodes + first_code + code]);
      }
    }
  }
}

float hspdsch_code_power(float energy, float gain_sum, float squared_gain_sum) {
  if (squared_gain_sum <= 0) return 0;
  const float noise = gain_sum / kGridCodes;
  return std::max(energy - noise, kLeastEsN0 * noise) / squared_gain_sum;
}

HspdschDemodulator::HspdschDemodulator()
    : matched_(1, kMaxHspdschCodes * kHspdschSymbols),
      gains_(matched_.size()),
      soft_(kMaxChannelBits) {}

std::span<const SoftBit> HspdschDemodulator::soft_bits(const HspdschSubframe& subframe,
                                                       const HsdschFormat& format) {
  float gain_sum = 0;
  float squared_gain_sum = 0;
  for (const float gain : subframe.gains) {
    gain_sum += gain;
    squared_gain_sum += gain * gain;
  }
  const float power = hspdsch_code_power(subframe.energy(format.first_code, format.codes), gain_sum,
                                         squared_gain_sum);
  const Signal matched = matched_[0].slice(0, format.symbols());
  subframe.copy_codes(format.first_code, kGridCodes * std::sqrt(power), matched);
  constexpr int kRun = HspdschSubframe::kSymbolsPerHalf;
  for (int first = 0; first < format.symbols(); first += kRun) {
    std::fill_n(&gains_[first], kRun,
                kGridCodes * power * subframe.gains[first / kRun % HspdschSubframe::kHalves]);
  }
  const auto soft = std::span(soft_).first(format.channel_bits());
  demodulate(format.modulation, matched, std::span(gains_).first(format.symbols()), soft);
  return soft;
}

}  // namespace utralab
