#include "common/phy/study/quality_reporter.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "common/phy/transport/cqi_table.h"

namespace utralab {
namespace {

constexpr double kPredictorMemory = 0.998;  // What the sums keep from one measurement to the next.
constexpr int kMeasurementsPerFit = 16;
constexpr int kMeasurementsToFirstFit = 64;
constexpr double kPredictorLoading = 1e-5;

// Beyond these a quality changes no report, and would only weigh on the fit.
constexpr float kLeastQualityDb = -15;
constexpr float kMostQualityDb = 45;

}  // namespace

QualityPredictor::QualityPredictor(int horizon)
    : horizon_(std::clamp(horizon, 1, kLongestHorizon)) {}

QualityPredictor::Terms QualityPredictor::terms(int age) const {
  Terms terms{};
  std::copy_n(&amplitudes_[age], kTaps, terms.begin());
  terms.back() = 1;
  return terms;
}

float QualityPredictor::take(float quality_db) {
  std::shift_right(amplitudes_.begin(), amplitudes_.end(), 1);
  amplitudes_[0] = amplitude_from_db(quality_db);
  if (++count_ >= horizon_ + kTaps) {
    const Terms past = terms(horizon_);
    for (int row = 0; row < kTerms; ++row) {
      correlation_[row] = kPredictorMemory * correlation_[row] + past[row] * amplitudes_[0];
      for (int column = 0; column <= row; ++column) {
        double& sum = covariance_[row][column];
        sum = kPredictorMemory * sum + past[row] * past[column];
      }
    }
  }
  if (count_ >= kMeasurementsToFirstFit && count_ % kMeasurementsPerFit == 0) fit();
  const Terms now = terms(0);
  const double amplitude = std::inner_product(now.begin(), now.end(), weights_.begin(), 0.0);
  return 2 *
         db_from_power(std::max(static_cast<float>(amplitude), amplitude_from_db(kLeastQualityDb)));
}

void QualityPredictor::fit() {
  // Gaussian elimination on the lower triangle. The loading makes the matrix positive definite.
  std::array<Terms, kTerms> matrix = covariance_;
  weights_ = correlation_;
  for (int k = 0; k < kTerms; ++k) matrix[k][k] *= 1 + kPredictorLoading;
  for (int k = 0; k < kTerms; ++k) {
    for (int row = k + 1; row < kTerms; ++row) {
      const double factor = matrix[row][k] / matrix[k][k];
      for (int column = k + 1; column <= row; ++column) {
        matrix[row][column] -= factor * matrix[column][k];
      }
      weights_[row] -= factor * weights_[k];
    }
  }
  for (int k = kTerms - 1; k >= 0; --k) {
    for (int row = k + 1; row < kTerms; ++row) weights_[k] -= matrix[row][k] * weights_[row];
    weights_[k] /= matrix[k][k];
  }
}

QualityReporter::QualityReporter(const StudySetup& setup, int period_slots, int horizon_slots,
                                 std::uint64_t seed, std::uint64_t ue)
    : setup_(&setup),
      errors_(seed, "measurement errors", ue),
      predictor_((horizon_slots + period_slots / 2) / period_slots) {}

int QualityReporter::report(float quality_db) {
  const StudyConfig& config = setup_->config();
  if (config.measurement_error_db > 0) {
    quality_db += config.measurement_error_db * static_cast<float>(errors_.normal());
  }
  quality_db = std::fmin(std::fmax(quality_db, kLeastQualityDb), kMostQualityDb);
  if (config.prediction) quality_db = predictor_.take(quality_db);
  if (config.choice == FormatChoice::ue_format) return setup_->best_mcs(quality_db);
  return std::clamp(static_cast<int>(std::lround(quality_db - quality_db_of_cqi(0))), 0, kMaxCqi);
}

}  // namespace utralab
