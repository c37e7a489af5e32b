#include "ue/cell/mpic/code_powers.h"

#include <algorithm>
#include <limits>

#include "common/dsp/kernels.h"

namespace utralab {
namespace {

using LongCodePowers = std::array<float, kSymbolChips>;

// Over its few symbols, a code's power is within this factor of its mean nearly always.
constexpr float kChanceFactor = 3;

constexpr int kIdleMemory = 64;         // Measurements.
constexpr float kMostIdleRatio = 1.4F;  // To the quietest code, in the long term.
constexpr float kMostLearntRatio = 8;   // So that a code is soon idle again after a strong burst.

/// The Walsh-Hadamard transform down the 16 rows of each 256 values, times `scale`.
void transform_rows(const float* in, float* out, int size, float scale) {
  for (int first = 0; first < size; first += kSymbolChips) {
    std::array<float, kSymbolChips> block;
    for (int i = 0; i < kSymbolChips; ++i) block[i] = scale * in[first + i];
    for (const int apart : {kGridCodes, 4 * kGridCodes}) {
      for (int group = 0; group < kSymbolChips; group += 4 * apart) {
        float* rows = &block[group];
        for (int i = 0; i < apart; ++i) {
          const float sum_a = rows[i] + rows[apart + i];
          const float difference_a = rows[i] - rows[apart + i];
          const float sum_b = rows[2 * apart + i] + rows[3 * apart + i];
          const float difference_b = rows[2 * apart + i] - rows[3 * apart + i];
          rows[i] = sum_a + sum_b;
          rows[apart + i] = difference_a + difference_b;
          rows[2 * apart + i] = sum_a - sum_b;
          rows[3 * apart + i] = difference_a - difference_b;
        }
      }
    }
    std::ranges::copy(block, out + first);
  }
}

LongCodePowers long_code_powers(ConstSignal codes) {
  LongCodePowers powers{};
  for (int first = 0; first < codes.size; first += kSymbolChips) {
    add_power(codes.slice(first, kSymbolChips), powers.data());
  }
  const float scale = kSymbolChips / static_cast<float>(codes.size);
  for (float& power : powers) power *= scale;
  return powers;
}

}  // namespace

void to_long_codes(ConstSignal grid, Signal out) {
  transform_rows(grid.re, out.re, grid.size, 1);
  transform_rows(grid.im, out.im, grid.size, 1);
}

float keep_signal(float noise_power, Signal grid) {
  to_long_codes(grid, grid);
  LongCodePowers gains = long_code_powers(grid);
  std::array<float, kShortCodes> branch_powers{};
  for (int code = 0; code < kSymbolChips; ++code) {
    branch_powers[code % kShortCodes] += gains[code] * kShortCodes / kSymbolChips;
  }
  float kept = 0;
  for (int code = 0; code < kSymbolChips; ++code) {
    // The mean of an SF32 branch is the steadier figure, for a code that does not stand out of it.
    const float own = gains[code];
    const float branch = branch_powers[code % kShortCodes];
    const bool is_alike = own < kChanceFactor * branch && branch < kChanceFactor * own;
    const float power = is_alike ? branch : own;
    const float least = is_alike ? noise_power : kChanceFactor * noise_power;
    gains[code] = power > least ? 1 - noise_power / power : 0;
    kept += gains[code];
  }
  for (float* plane : {grid.re, grid.im}) {
    for (int first = 0; first < grid.size; first += kSymbolChips) {
      for (int code = 0; code < kSymbolChips; ++code) plane[first + code] *= gains[code];
    }
    transform_rows(plane, plane, grid.size, 1.0F / kGridCodes);
  }
  return kept / kSymbolChips;
}

DirectionPowers IdleCodes::measure_noise(ConstSignals grids, Signal scratch) {
  // The CPICH's code is the first. What is left on it is noise, and the errors of its replica.
  constexpr int kPilot = 0;
  DirectionPowers noise{};
  ratios_ = {};
  for (int direction = 0; direction < grids.channels; ++direction) {
    to_long_codes(grids[direction], scratch);
    const LongCodePowers powers = long_code_powers(scratch);
    const auto mean_of_idle_under = [&](float limit) {
      float sum = 0;
      float count = 0;
      for (int code = 0; code < kSymbolChips; ++code) {
        if (!idle_[code] || is_busy(code) || powers[code] > limit) continue;
        sum += powers[code];
        ++count;
      }
      return count > 0 ? sum / count : powers[kPilot];
    };
    // An idle code may just have come into use.
    const float rough = mean_of_idle_under(kChanceFactor * kChanceFactor * powers[kPilot]);
    noise[direction] =
        std::max(mean_of_idle_under(kChanceFactor * rough), std::numeric_limits<float>::min());
    const float scale = 1 / (noise[direction] * static_cast<float>(grids.channels));
    for (int code = 0; code < kSymbolChips; ++code) ratios_[code] += scale * powers[code];
  }
  return noise;
}

void IdleCodes::learn() {
  learnt_ = std::min(learnt_ + 1, kIdleMemory);
  const float gain = 1 / static_cast<float>(learnt_);
  for (int code = 0; code < kSymbolChips; ++code) {
    mean_ratios_[code] += gain * (std::min(ratios_[code], kMostLearntRatio) - mean_ratios_[code]);
  }
  // Young means scatter more.
  const float limit = (kMostIdleRatio + kChanceFactor * gain) * std::ranges::min(mean_ratios_);
  for (int code = 0; code < kSymbolChips; ++code) idle_[code] = mean_ratios_[code] <= limit;
}

}  // namespace utralab
