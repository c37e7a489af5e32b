// What one axis of a channel's symbols is drawn from, as fitted to values with noise of variance 1.
#pragma once

#include <array>
#include <span>

namespace utralab {

float mean_square(std::span<const float> values);

class LevelModel {
 public:
  /// The likeliest of QPSK, QPSK with gaps (DTX), a Gaussian and, if `allow_qam`, 16QAM and 64QAM.
  /// The values' mean square must be over 1.
  static LevelModel fit(std::span<const float> values, bool allow_qam);

  /// Against noise alone, and less a price for each fitted parameter.
  float log_likelihood() const { return log_likelihood_; }
  /// Of the level that was sent.
  float conditional_mean(float value) const;

 private:
  struct Posterior {
    float log_evidence;
    float mean;
  };

  static LevelModel equally_likely(int levels, float power);
  Posterior posterior(float value) const;

  int count_ = 0;  ///< 0 for the Gaussian.
  std::array<float, 8> levels_{};
  std::array<float, 8> log_priors_{};
  float wiener_gain_ = 0;
  float log_likelihood_ = 0;
};

}  // namespace utralab
