#include "tools/sweep/results/estimate.h"

#include <boost/math/distributions/students_t.hpp>

#include <algorithm>
#include <cmath>

#include "common/base/units.h"

namespace utralab {
namespace {

/// Of a ratio of sums, to first order.
double ratio_variance(std::string_view figure, std::span<const Tally> batches, Ratio sum) {
  const double ratio = sum.numerator / sum.denominator;
  double squares = 0;
  for (std::size_t i = 0; i < batches.size(); ++i) {
    const Ratio batch = pooled(figure, batches.subspan(i, 1));
    squares += std::pow(batch.numerator - ratio * batch.denominator, 2);
  }
  const auto count = static_cast<double>(batches.size());
  return squares * count / (count - 1) / (sum.denominator * sum.denominator);
}

/// Wilson's score interval, which stays inside [0, 1] and has a width even with no error.
Interval score_interval(double share, double trials, double quantile) {
  const double pull = quantile * quantile / trials;
  const double centre = share + pull / 2;
  const double half_width = std::sqrt(pull * share * (1 - share) + pull * pull / 4);
  return {std::clamp((centre - half_width) / (1 + pull), 0.0, share),
          std::clamp((centre + half_width) / (1 + pull), share, 1.0)};
}

}  // namespace

Ratio pooled(std::string_view figure, std::span<const Tally> batches) {
  Ratio sum;
  for (const Tally& batch : batches) {
    if (const auto found = batch.find(figure); found != batch.end()) {
      sum.numerator += found->second.numerator;
      sum.denominator += found->second.denominator;
    }
  }
  return sum;
}

Estimate estimate(const Figure& figure, std::span<const Tally> batches) {
  const Ratio sum = pooled(figure.name, batches);
  if (figure.kind == FigureKind::total) return {figure, sum.numerator};
  const bool in_db = figure.kind == FigureKind::mean_db;
  if (sum.denominator <= 0 || (in_db && sum.numerator <= 0)) return {figure};
  const double ratio = sum.numerator / sum.denominator;
  const double value = in_db ? db_from_power(ratio) : ratio;
  if (batches.size() < 2) return {figure, value};

  const double quantile = boost::math::quantile(
      boost::math::students_t(static_cast<double>(batches.size() - 1)), (1 + kConfidence) / 2);
  const double variance = ratio_variance(figure.name, batches, sum);
  if (figure.kind == FigureKind::share) {
    // The blocks count as the number of independent trials that would scatter as much.
    const double trials =
        variance > 0 ? std::min(sum.denominator, ratio * (1 - ratio) / variance) : sum.denominator;
    return {figure, value, score_interval(ratio, trials, quantile)};
  }
  const double half_width = quantile * std::sqrt(variance);
  if (in_db) {
    const double half_width_db = half_width / ratio * db_from_power(std::numbers::e);
    return {figure, value, Interval{value - half_width_db, value + half_width_db}};
  }
  return {figure, value, Interval{std::max(0.0, value - half_width), value + half_width}};
}

}  // namespace utralab
