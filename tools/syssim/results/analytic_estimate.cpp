#include "tools/syssim/results/analytic_estimate.h"

#include <algorithm>
#include <map>

#include "common/feedback/scheme.h"
#include "tools/syssim/mac/harq_combining.h"

namespace utralab {
namespace {

constexpr double kHullLeastDb = -35;
constexpr double kHullStepsPerDb = 5;
constexpr int kHullSteps = 325;
constexpr int kFadingQuantiles = 100;

/// A.1.6: the block's bits, less the residual errors, over the mean number of transmissions.
double bits_per_transmission(const RateStep& step, const MacTraits& traits, float sinr) {
  double failing = 1;
  double transmissions = 0;
  float es_n0 = 0;
  for (int n = 0; n < traits.max_transmissions && failing > 1e-6; ++n) {
    transmissions += failing;
    es_n0 = combined_es_n0(traits.combining, es_n0, step.symbol_gain * sinr);
    failing *= step.block.bler(es_n0);
  }
  return step.bits * (1 - failing) / transmissions;
}

/// Of the sum of so many exponential variables of mean 1.
double diversity_quantile(int branches, double share) {
  double low = 0;
  double high = 10.0 * branches;
  for (int halving = 0; halving < 24; ++halving) {
    const double middle = (low + high) / 2;
    double term = std::exp(-middle);
    double above = 0;
    for (int n = 1; n <= branches; term *= middle / n++) above += term;
    (1 - above < share ? low : high) = middle;
  }
  return low;
}

}  // namespace

AnalyticEstimate::AnalyticEstimate(const SystemConfig& config, const MacTraits& traits)
    : recovered_(config.recovered_power) {
  // Code re-use is taken as parallel channels that share the power.
  const int streams = config.is_study() ? config.link.study.streams : 1;
  for (int n = 0; n < kHullSteps; ++n) {
    const auto sinr =
        static_cast<float>(power_from_db(kHullLeastDb + n / kHullStepsPerDb) / streams);
    double bits = 0;
    for (const RateStep& step : traits.steps) {
      bits = std::max(bits, bits_per_transmission(step, traits, sinr));
    }
    hull_bps_.push_back(bits / config.tti_seconds());
  }
  const int tx = scheme_named(config.link.diversity.scheme).antennas;
  for (int n = 0; n < kFadingQuantiles; ++n) {
    const double share = (n + 0.5) / kFadingQuantiles;
    fading_gains_.push_back(diversity_quantile(tx * config.link.ue.antennas, share) / tx);
  }
}

double AnalyticEstimate::steady_bps(double sinr_db) const {
  const double step = std::clamp((sinr_db - kHullLeastDb) * kHullStepsPerDb, 0.0, kHullSteps - 1.0);
  const int low = std::min(static_cast<int>(step), kHullSteps - 2);
  return std::lerp(hull_bps_[low], hull_bps_[low + 1], step - low);
}

std::pair<double, double> AnalyticEstimate::weighted_share(double geometry_db,
                                                           double max_over_min) const {
  const double geometry = power_from_db(geometry_db);
  std::array<double, kFadingQuantiles> rates{};
  double mean = 0;
  for (int n = 0; n < kFadingQuantiles; ++n) {
    const double own = geometry * fading_gains_[n];
    rates[n] = steady_bps(db_from_power(recovered_ * own / (1 + (1 - recovered_) * own)));
    mean += rates[n] / kFadingQuantiles;
  }
  std::pair<double, double> share;
  for (const double rate : rates) {
    const double weight = rate > mean ? max_over_min : 1;
    share.first += weight * rate;
    share.second += weight;
  }
  return share;
}

double AnalyticEstimate::faded_bps(double geometry_db) const {
  const auto [bits, ttis] = weighted_share(geometry_db, 1);
  return bits / ttis;
}

double AnalyticEstimate::sector_bps(std::span<const UserSituation> users,
                                    double max_over_min) const {
  std::map<long, int> histogram;
  for (const UserSituation& user : users)
    ++histogram[std::lround(user.geometry_db * kHullStepsPerDb)];
  double all_bits = 0;
  double all_ttis = 0;
  for (const auto& [step, count] : histogram) {
    const auto [bits, ttis] =
        weighted_share(static_cast<double>(step) / kHullStepsPerDb, max_over_min);
    all_bits += count * bits;
    all_ttis += count * ttis;
  }
  return all_bits / all_ttis;
}

}  // namespace utralab
