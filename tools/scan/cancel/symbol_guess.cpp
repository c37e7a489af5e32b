#include "tools/scan/cancel/symbol_guess.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <vector>

#include "common/phy/physical/common_channels.h"
#include "tools/scan/cancel/level_model.h"
#include "ue/cell/pilot_grids.h"

namespace utralab {
namespace {

constexpr int kGridRows = kSlotChips / kGridCodes;
constexpr int kLongestCodeChips = 256;

// A branch whose energy is under this many standard deviations above the noise's is idle.
constexpr float kIdleSigmas = 1.5F;
// The lower quartile of an idle SF256 code's energy in a slot, over its mean.
constexpr float kIdleQuartile = 0.77F;
// With more than this times the equaliser's figure in that quartile, no quarter of the codes is
// idle.
constexpr float kMostNoiseRatio = 2.5F;

/// A slot's symbols of one code, on the two Release 99 ports.
struct CodeSymbols {
  int count = kGridRows;
  std::array<std::array<Complex, kGridRows>, 2> ports{};

  int spreading_factor() const { return kSlotChips / count; }

  /// Of the code twice as long that repeats this one with the sign `second_half`.
  CodeSymbols child(float second_half) const {
    CodeSymbols half{count / 2};
    for (int port = 0; port < 2; ++port) {
      for (int n = 0; n < half.count; ++n) {
        half.ports[port][n] = (ports[port][2 * n] + second_half * ports[port][2 * n + 1]) / 2.0F;
      }
    }
    return half;
  }

  void add_child(const CodeSymbols& half, float second_half) {
    for (int port = 0; port < 2; ++port) {
      for (int n = 0; n < half.count; ++n) {
        ports[port][2 * n] += half.ports[port][n];
        ports[port][2 * n + 1] += second_half * half.ports[port][n];
      }
    }
  }
};

struct BranchGuess {
  float log_likelihood = 0;  ///< Against an idle branch.
  CodeSymbols sent;
};

class TreeGuesser {
 public:
  TreeGuesser(const EqualisedSlot& slot, const Precoding& precoding)
      : precoding_(precoding),
        gains_{precoding.gain(slot.gains[0]), precoding.gain(slot.gains[1])} {}

  bool has_signal() const { return gains_[0] > 0 && gains_[1] > 0; }

  /// The equaliser's own figure lags behind a change, such as another cell's cancellation.
  void measure_noise(std::span<const CodeSymbols> columns) {
    std::vector<float> powers;
    for (const CodeSymbols& column : columns) add_longest_code_powers(column, powers);
    const auto quartile = powers.begin() + std::ssize(powers) / 4;
    std::ranges::nth_element(powers, quartile);
    const float ratio = *quartile / kIdleQuartile;
    if (ratio > 0 && ratio < kMostNoiseRatio) noise_ratio_ = ratio;
  }

  BranchGuess guess(const CodeSymbols& heard) const {
    BranchGuess best{0, {heard.count}};
    Values storage;
    const std::span<float> values = whitened(heard, storage);
    const float spread = std::sqrt(2 / static_cast<float>(values.size()));
    if (mean_square(values) < 1 + kIdleSigmas * spread) return best;

    if (heard.spreading_factor() < kLongestCodeChips) {
      for (const float second_half : {1.0F, -1.0F}) {
        const BranchGuess child = guess(heard.child(second_half));
        best.log_likelihood += child.log_likelihood;
        best.sent.add_child(child.sent, second_half);
      }
    }
    const LevelModel model = LevelModel::fit(values, heard.spreading_factor() == kGridCodes);
    if (model.log_likelihood() <= best.log_likelihood) return best;
    for (float& value : values) value = model.conditional_mean(value);
    return {model.log_likelihood(), precoded(values)};
  }

 private:
  using Values = std::array<float, 2 * kGridRows>;

  float gain_at(int n, int count) const { return gains_[2 * n / count]; }
  /// Of the real part of a symbol, once divided by its gain.
  float noise_rms(int count) const {
    return std::sqrt(noise_ratio_ * static_cast<float>(count) / kSlotChips /
                     (gains_[0] + gains_[1]));
  }

  /// Real and imaginary parts, in units of the noise.
  std::span<float> whitened(const CodeSymbols& heard, Values& values) const {
    const float scale = precoding_.weights[0].real() / noise_rms(heard.count);
    for (int n = 0; n < heard.count; ++n) {
      const Complex symbol = sttd_combine(n, heard.ports[0][n], heard.ports[1][n ^ 1]) *
                             (scale / gain_at(n, heard.count));
      values[2 * n] = symbol.real();
      values[2 * n + 1] = symbol.imag();
    }
    return std::span(values).first(2 * heard.count);
  }

  CodeSymbols precoded(std::span<const float> values) const {
    CodeSymbols sent{static_cast<int>(values.size() / 2)};
    const float scale = noise_rms(sent.count);
    for (int n = 0; n < sent.count; ++n) {
      const Complex symbol = scale * Complex(values[2 * n], values[2 * n + 1]);
      sent.ports[0][n] = precoding_.weights[0] * symbol;
      sent.ports[1][n ^ 1] = precoding_.weights[1] * sttd_second_port(n ^ 1, symbol);
    }
    return sent;
  }

  void add_longest_code_powers(const CodeSymbols& heard, std::vector<float>& powers) const {
    if (heard.spreading_factor() == kLongestCodeChips) {
      Values values;
      return powers.push_back(mean_square(whitened(heard, values)));
    }
    add_longest_code_powers(heard.child(1), powers);
    add_longest_code_powers(heard.child(-1), powers);
  }

  Precoding precoding_;
  std::array<float, 2> gains_;
  float noise_ratio_ = 1;
};

}  // namespace

void guess_sent_grids(const EqualisedSlot& slot, const CellConfig& cell, Signals grids) {
  write_pilot_grids(Symbol::containing(slot.slot.first_chip()), cell, grids);
  TreeGuesser guesser(slot, common_precoding(cell));
  if (!guesser.has_signal()) return;

  const int data_ports = std::min(slot.ports(), 2);
  std::vector<CodeSymbols> columns(kGridCodes);
  for (int port = 0; port < data_ports; ++port) {
    for (int i = 0; i < kSlotChips; ++i) {
      Complex heard = slot.grids[port][i];
      for (int pilot = 0; pilot < slot.ports(); ++pilot) {
        heard -= slot.gain_at(i)[port][pilot] * grids[pilot][i];
      }
      columns[i % kGridCodes].ports[port][i / kGridCodes] = heard;
    }
  }
  guesser.measure_noise(columns);
  for (int code = 0; code < kGridCodes; ++code) {
    const CodeSymbols sent = guesser.guess(columns[code]).sent;
    for (int port = 0; port < data_ports; ++port) {
      for (int row = 0; row < kGridRows; ++row) {
        grids[port].add(row * kGridCodes + code, sent.ports[port][row]);
      }
    }
  }
}

}  // namespace utralab
