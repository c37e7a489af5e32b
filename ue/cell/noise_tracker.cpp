#include "ue/cell/noise_tracker.h"

#include <algorithm>

namespace utralab {
namespace {

constexpr float kFirstShareOfInput = 0.3F;
constexpr float kLeastShareOfInput = 1e-5F;
constexpr float kMostShareOfInput = 4;

// The loop is slow, for a steady CQI, unless the latest slots are far off.
constexpr float kSlowGain = 0.02F;
constexpr float kFastGain = 0.2F;
constexpr float kFarOffRatio = 1.8F;
constexpr float kRecentGain = 1.0F / 8;
constexpr float kMostRatio = 5;

}  // namespace

float NoiseTracker::noise_power(float input_power) {
  // At the start, or after a step in level, as when a radio's samples turn from zeros to noise.
  if (noise_power_ < kLeastShareOfInput * kLeastShareOfInput * input_power) {
    noise_power_ = kFirstShareOfInput * input_power;
  }
  noise_power_ =
      std::clamp(noise_power_, kLeastShareOfInput * input_power, kMostShareOfInput * input_power);
  return noise_power_;
}

std::optional<float> pilot_noise_ratio(const EqualisedSlot& slot,
                                       std::span<const GridChannel> pilot_channels) {
  float measured = 0;
  float promised = 0;
  // Both pilot patterns are constant over symbols 1 and 2, 3 and 4, and so on. No such pair holds
  // the SCH or spans the middle of the slot.
  for (int n = 1; n + 1 < kSymbolsPerSlot; n += 2) {
    for (const GridChannel& channel : pilot_channels) {
      // The two Release 99 ports are enough, since all ports see the same noise.
      for (int port = 0; port < std::min(slot.ports(), 2); ++port) {
        measured += power_of(channel.despread(slot.grids[port], n) -
                             channel.despread(slot.grids[port], n + 1));
        promised += slot.gain_at(n * kSymbolChips)[port][port].real() * 2 / kSymbolChips;
      }
    }
  }
  if (promised <= 0 || measured <= 0) return std::nullopt;
  return std::min(measured / promised, kMostRatio);
}

void NoiseTracker::update(const EqualisedSlot& slot, std::span<const GridChannel> pilot_channels) {
  const float ratio = pilot_noise_ratio(slot, pilot_channels).value_or(0);
  if (ratio == 0) return;
  recent_ratio_ += kRecentGain * (ratio - recent_ratio_);
  const bool far_off = recent_ratio_ > kFarOffRatio || recent_ratio_ < 1 / kFarOffRatio;
  noise_power_ *= 1 + (far_off ? kFastGain : kSlowGain) * (ratio - 1);
}

}  // namespace utralab
