#include "ue/downlink/hspdsch_demodulator.h"

#include <cmath>

#include "common/dsp/kernels.h"

namespace utralab {
namespace {

constexpr int kSymbolsPerHalf = kHalfSlotChips / kGridCodes;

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

HspdschDemodulator::HspdschDemodulator()
    : matched_(1, kMaxHsPdschCodes * kHsPdschSymbols),
      gains_(matched_.size()),
      soft_(kMaxChannelBits) {}

float HspdschDemodulator::code_power(const HspdschSubframe& subframe, const HsdschFormat& format) {
  // A symbol's mean energy is power * gain² + gain / 16.
  std::array<float, kGridCodes> energies{};
  for (int chip = 0; chip < kSubframeChips; chip += kGridCodes) {
    const ConstSignal row = subframe.grid[0].slice(chip, kGridCodes);
    for (int code = 0; code < kGridCodes; ++code) energies[code] += power_of(row[code]);
  }
  float energy = 0;
  for (int code = 0; code < format.codes; ++code) energy += energies[format.first_code + code];
  float gain_sum = 0;
  float squared_gain_sum = 0;
  for (const float gain : subframe.gains) {
    gain_sum += gain;
    squared_gain_sum += gain * gain;
  }
  if (squared_gain_sum <= 0) return 0;
  const float noise = gain_sum / kGridCodes;
  const float signal = energy / static_cast<float>(kSymbolsPerHalf * format.codes) - noise;
  return std::max(signal, kLeastEsN0 * noise) / squared_gain_sum;
}

std::span<const SoftBit> HspdschDemodulator::soft_bits(const HspdschSubframe& subframe,
                                                       const HsdschFormat& format) {
  const float power = code_power(subframe, format);
  const float scale = kGridCodes * std::sqrt(power);
  const ConstSignal grid = subframe.grid[0];
  const Signal matched = matched_[0].slice(0, format.symbols());
  for (int code = 0; code < format.codes; ++code) {
    const int first = code * kHsPdschSymbols;
    for (int n = 0; n < kHsPdschSymbols; ++n) {
      matched.set(first + n, scale * grid[n * kGridCodes + format.first_code + code]);
    }
    for (int half = 0; half < HspdschSubframe::kHalves; ++half) {
      std::fill_n(&gains_[first + half * kSymbolsPerHalf], kSymbolsPerHalf,
                  kGridCodes * power * subframe.gains[half]);
    }
  }
  const auto soft = std::span(soft_).first(format.channel_bits());
  demodulate(format.modulation, matched, std::span(gains_).first(format.symbols()), soft);
  return soft;
}

}  // namespace utralab
