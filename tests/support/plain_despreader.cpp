#include "tests/support/plain_despreader.h"

#include <cmath>
#include <numbers>

namespace utralab::plain {
namespace {

/// By inverse Fourier transform of the root-raised-cosine spectrum.
double pulse_at(double chips) {
  constexpr int kSteps = 4000;
  constexpr double kEdge = 0.61;
  double sum = 0;
  for (int step = 0; step < kSteps; ++step) {
    const double frequency = (step + 0.5) * kEdge / kSteps;
    const double slope = std::max(0.0, frequency - 0.39) / 0.22;
    sum +=
        std::cos(std::numbers::pi / 2 * slope) * std::cos(2 * std::numbers::pi * frequency * chips);
  }
  return 2 * sum * kEdge / kSteps;
}

}  // namespace

Samples chips_of(const Samples& samples, int first_chip_sample) {
  constexpr int kReach = 64;
  std::vector<double> taps;
  for (int k = -kReach; k <= kReach; ++k) taps.push_back(pulse_at(k / 2.0) / 2);
  Samples chips;
  for (int centre = first_chip_sample; centre + kReach < std::ssize(samples); centre += 2) {
    std::complex<double> sum;
    for (int k = std::max(-kReach, -centre); k <= kReach; ++k)
      sum += taps[k + kReach] * samples[centre + k];
    chips.push_back(sum);
  }
  return chips;
}

Samples scrambling_code(int primary_code) {
  constexpr int kPeriod = (1 << 18) - 1;
  std::vector<int> x(kPeriod, 0);
  std::vector<int> y(kPeriod, 1);
  x[0] = 1;
  for (int i = 0; i + 18 < kPeriod; ++i) {
    x[i + 18] = (x[i + 7] + x[i]) % 2;
    y[i + 18] = (y[i + 10] + y[i + 7] + y[i + 5] + y[i]) % 2;
  }
  const auto z = [&](int i) {
    return (x[(i + 16 * primary_code) % kPeriod] + y[i]) % 2 == 0 ? 1.0 : -1.0;
  };
  Samples code;
  for (int i = 0; i < 38400; ++i) code.emplace_back(z(i), z((i + 131072) % kPeriod));
  return code;
}

std::vector<int> ovsf_code(int spreading_factor, int index) {
  if (spreading_factor == 1) return {1};
  std::vector<int> code = ovsf_code(spreading_factor / 2, index / 2);
  for (int i = 0; i < spreading_factor / 2; ++i)
    code.push_back(index % 2 == 0 ? code[i] : -code[i]);
  return code;
}

Samples despread(const Samples& chips, int primary_code, int spreading_factor, int index) {
  const Samples scrambling = scrambling_code(primary_code);
  const std::vector<int> code = ovsf_code(spreading_factor, index);
  Samples symbols(chips.size() / spreading_factor);
  for (std::size_t i = 0; i < symbols.size() * spreading_factor; ++i) {
    symbols[i / spreading_factor] +=
        chips[i] * std::conj(scrambling[i % scrambling.size()]) *
        (code[i % spreading_factor] / std::numbers::sqrt2 / spreading_factor);
  }
  return symbols;
}

}  // namespace utralab::plain
