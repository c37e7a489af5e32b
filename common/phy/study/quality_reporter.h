// The UE's half of link adaptation in TR 25.848: from a measured quality to the CQI field.
#pragma once

#include <array>
#include <cstdint>

#include "common/base/random.h"
#include "common/phy/study/study_setup.h"

namespace utralab {

/// The quality that a CQI of FormatChoice::ue_quality stands for. The other reports are an MCS.
constexpr float quality_db_of_cqi(int cqi) { return static_cast<float>(cqi - 5); }

/// Long range prediction (A.4.3): a linear filter on the latest measurements' amplitudes, fitted by
/// least squares to those before. So it averages where errors dominate, and extrapolates where the
/// fading does.
class QualityPredictor {
 public:
  static constexpr int kLongestHorizon = 32;

  /// It looks `horizon` measurements ahead.
  explicit QualityPredictor(int horizon);

  /// Measurements must be evenly spaced.
  float take(float quality_db);

 private:
  static constexpr int kTaps = 6;
  static constexpr int kTerms = kTaps + 1;  ///< The last is a constant.
  using Terms = std::array<double, kTerms>;

  Terms terms(int age) const;
  void fit();

  int horizon_;
  std::int64_t count_ = 0;
  std::array<float, kLongestHorizon + kTaps> amplitudes_{};
  std::array<Terms, kTerms> covariance_{};  ///< Its lower triangle.
  Terms correlation_{};
  Terms weights_{1};
};

/// It never allocates. `setup` must outlive it.
class QualityReporter {
 public:
  /// Reports come every `period_slots`. Prediction aims `horizon_slots` past each measurement.
  QualityReporter(const StudySetup& setup, int period_slots, int horizon_slots, std::uint64_t seed,
                  std::uint64_t ue = 0);

  /// Adds the measurement error (6.8.2.1), predicts, and gives a CQI from 0 to 30.
  int report(float quality_db);

 private:
  const StudySetup* setup_;
  Random errors_;
  QualityPredictor predictor_;
};

}  // namespace utralab
