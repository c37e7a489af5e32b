// Vector kernels between UHD's interleaved samples and the channel's planar ones.
#pragma once

#include <cstdint>
#include <span>

#include "common/base/signal.h"

namespace utralab {

/// UHD's sc16.
struct WireSample {
  std::int16_t re;
  std::int16_t im;
};
inline constexpr float kWireFullScale = 32767;

/// Rounds, and clips at full scale.
void pack_samples(std::span<const Complex> in, std::span<WireSample> out);
void unpack_samples(std::span<const WireSample> in, Signal out);
void interleave_samples(ConstSignal in, float gain, std::span<Complex> out);

}  // namespace utralab
