// Both halves of a scheme, joined without a radio.
#pragma once

#include <string_view>
#include <vector>

#include "common/base/random.h"
#include "common/feedback/scheme.h"

namespace utralab::feedback_loop {

inline constexpr int kSfnPeriodSlots = kSfnPeriodFrames * kSlotsPerFrame;

WeightMatrix gram_of(const Weights& channel);
Weights rayleigh_channel(Random& random, int antennas = 4);
float received_power(const Weights& channel, const Weights& weights);

/// The Gram matrix's mean in TR 25.869's "micro" or "macro" cell. It needs the reference data.
WeightMatrix cell_covariance(std::string_view cell);

struct Loop {
  explicit Loop(std::string_view name, const DiversityConfig& config = {}, Slot first = {});

  /// Runs on for so many slots of one channel, with no errors, and returns the weights.
  Weights run(int slots, const WeightMatrix& gram);

  std::unique_ptr<FeedbackEncoder> encoder;
  std::unique_ptr<WeightDecoder> decoder;
  Slot slot;
};

/// Flat Rayleigh fading with Clarke's spectrum at 2.14 GHz, a channel for each slot.
std::vector<Weights> fading(const WeightMatrix& covariance, double speed_kmh, int slots);

/// The power received in each slot, with 4 % errors on every bit, and weights two slots old.
std::vector<float> powers_through(const std::vector<Weights>& channels, Loop loop);

}  // namespace utralab::feedback_loop
