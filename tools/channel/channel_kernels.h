// The channel's vector kernels. They touch nothing outside their views, and an output sample does
// not depend on how the stream is cut into calls.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "common/base/signal.h"
#include "tools/channel/fractional_delay.h"

namespace utralab {

enum class OutputMode { replace, add };

/// The gain at position p is start + p * step.
struct GainRamp {
  Complex start;
  Complex step;
};

/// out[i] = Σ in[antenna][i] * gains[antenna] at position first_position + i.
void mix_antennas(ConstSignals in, std::span<const GainRamp> gains, int first_position, Signal out,
                  OutputMode mode);

/// out[i] = Σ taps[n][k] * in[n][i + k], for up to four inputs of out.size + kDelayTaps - 1
/// samples.
void apply_delay_taps(std::span<const ConstSignal> in, std::span<const DelayTaps> taps, Signal out,
                      OutputMode mode);
inline void apply_delay_taps(ConstSignal in, const DelayTaps& taps, Signal out, OutputMode mode) {
  apply_delay_taps({&in, 1}, {&taps, 1}, out, mode);
}

/// The phase at position p is start_turns + p * step_turns.
struct PhaseRamp {
  float start_turns = 0;
  float step_turns = 0;
};

/// out[antenna][i] += in[antenna][i], turned by `phase` at position first_position + i.
void add_rotated(ConstSignals in, PhaseRamp phase, int first_position, Signals out);

/// Σ exp(2πj (frequencies[k] * time + phases_turns[k])), each term within 1e-4. It takes at
/// least 32 terms. Doubles come back in registers, where GCC packs a Complex through memory.
std::complex<double> sum_of_phasors(std::span<const double> frequencies,
                                    std::span<const double> phases_turns, double time);

using NoiseKey = std::array<std::uint32_t, 3>;

/// out[i] is a complex Gaussian value of the given RMS, which depends only on `key` and
/// first_counter + i. Its magnitude reaches 4.7 times the RMS, a level passed once in 4e9 samples.
void fill_gaussian(const NoiseKey& key, std::uint32_t first_counter, float rms, Signal out);

}  // namespace utralab
