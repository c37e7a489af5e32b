#include "tests/fuzz/cores/damage.h"

#include <array>
#include <cmath>
#include <limits>

#include "common/dsp/kernels.h"

namespace utralab {
namespace {

Complex odd_sample(int strength) {
  using Limits = std::numeric_limits<float>;
  constexpr std::array kValues{0.0F,
                               Limits::quiet_NaN(),
                               Limits::infinity(),
                               Limits::max(),
                               Limits::denorm_min(),
                               Limits::min(),
                               1e19F,
                               9e5F};
  const float sign = (strength & 64) != 0 ? -1 : 1;
  return {sign * kValues[strength % 8], kValues[strength / 8 % 8]};
}

/// From 2^-128 to 2^127. Strength 0 gives 1.
float power_of_two(int strength) { return std::ldexp(1.0F, (strength ^ 128) - 128); }

void damage_antenna(const Damage& damage, Signal samples, ConstSignal noise,
                    std::int64_t first_sample) {
  const int strength = damage.strength;
  const Complex odd = odd_sample(strength);
  const float level = power_of_two(strength);
  const auto change_each = [&](const auto& changed) {
    for (int i = 0; i < samples.size; ++i) samples.set(i, changed(samples[i], i));
  };
  switch (damage.kind) {
    case Damage::Kind::fill:
      return change_each([&](Complex, int) { return odd; });
    case Damage::Kind::spike:
      return samples.set(strength * 37 % samples.size, odd);
    case Damage::Kind::gain:
      return change_each([&](Complex sample, int) { return level * sample; });
    case Damage::Kind::noise:
      return change_each([&](Complex sample, int i) { return sample + level * noise[i]; });
    case Damage::Kind::offset:
      return change_each([&](Complex sample, int) { return sample + level; });
    case Damage::Kind::sign_flips:
      return change_each([&](Complex sample, int i) {
        if (((first_sample + i) >> strength % 16 & 1) == 0) return sample;
        return (strength & 16) != 0 ? std::conj(sample) : -sample;
      });
    case Damage::Kind::detuning: {
      const double step_rad = std::pow((strength ^ 128) - 128, 3) * 1e-8;  // Up to 25 kHz.
      return rotate(samples, step_rad * static_cast<double>(first_sample), step_rad, samples);
    }
    default:
      return;
  }
}

}  // namespace

Damage::Damage(FuzzInput& input)
    : kind(static_cast<Kind>(input.between(0, static_cast<int>(Kind::lone_jump)))),
      blocks(input.one_of({1, 2, 3, 5, 8, 15, 30, 45, 75, 150, 600, 1500})),
      strength(input.byte()) {
  const int bits = input.byte();
  spared_antennas = bits % 16;
  first_part = bits / 16 * (bits / 16) * (bits / 16) % 509;
}

void Damage::apply(Signals samples, ConstSignals noise, std::int64_t first_sample) const {
  for (int antenna = 0; antenna < samples.channels; ++antenna) {
    if ((spared_antennas >> antenna & 1) != 0) continue;
    damage_antenna(*this, samples[antenna], noise[antenna], first_sample);
  }
}

}  // namespace utralab
