#include "tools/channel/channel_survey.h"

#include <algorithm>
#include <numeric>

#include "common/base/air_time.h"
#include "tools/channel/scm/random_drop.h"
#include "tools/channel/scm/spatial_model.h"
#include "tools/channel/scm/spreads.h"

namespace utralab {
namespace {

/// Classical Doppler, and antennas that fade independently, both mean scattering from all around.
Drop drop_of_tap_model(const ChannelSettings& settings) {
  const int rays = tap_model_fades(settings) ? std::tuple_size_v<ChannelSurvey::Spectrum> : 1;
  Drop drop;
  for (const ProfilePath& tap : tap_model_paths(settings)) {
    SpatialPath& path = drop.paths.emplace_back(SpatialPath{tap.delay_ns * 1e-9});
    for (int ray = 0; ray < rays; ++ray) {
      const double angle_deg = 360 * (ray + 0.5) / rays - 180;
      path.rays.push_back({power_from_db(tap.power_db), angle_deg, angle_deg});
    }
  }
  drop.normalise();
  return drop;
}

void add_to_spectrum(ChannelSurvey::Spectrum& spectrum, double angle_deg, double power) {
  spectrum[static_cast<std::size_t>(wrapped_deg(angle_deg) + 180) % spectrum.size()] += power;
}

/// Adds `copies` of the drop, out of `drops` in all.
void add_drop(ChannelSurvey& survey, const Drop& drop, int copies, int drops) {
  const auto record = [&](std::vector<double>& values, double value) {
    values.insert(values.end(), copies, value);
  };
  const double share = static_cast<double>(copies) / drops;
  record(survey.delay_spread_us, 1e6 * delay_spread_s(drop));
  record(survey.nodeb_spread_deg, angle_spread_deg(drop, &Ray::nodeb_deg));
  record(survey.ue_spread_deg, angle_spread_deg(drop, &Ray::ue_deg));
  record(survey.ue_circular_spread_deg, circular_spread_deg(drop, &Ray::ue_deg));
  record(survey.resolvable_paths, static_cast<double>(resolvable_powers(drop).size()));
  if (drop.line_of_sight) survey.line_of_sight_share += share;

  std::vector<double> powers_db;
  for (const SpatialPath& path : drop.paths) {
    powers_db.push_back(db_from_power(path.power()));
    const double bin = path.delay_s * kChipRateHz * ChannelSurvey::kDelayBinsPerChip;
    survey.delay_profile[static_cast<int>(std::lrint(bin))] += share * path.power();
    for (const Ray& ray : path.rays) {
      add_to_spectrum(survey.nodeb_spectrum, ray.nodeb_deg, share * ray.power);
      add_to_spectrum(survey.ue_spectrum, ray.ue_deg, share * ray.power);
    }
  }
  record(survey.dynamic_range_db, std::ranges::max(powers_db) - std::ranges::min(powers_db));
  survey.path_powers_db.insert(survey.path_powers_db.end(), powers_db.begin(), powers_db.end());
}

/// Between the antennas of one array, whose gains lie `stride` apart.
class ArrayCorrelation {
 public:
  ArrayCorrelation(int antennas, int stride)
      : stride_(stride), products_(antennas), powers_(antennas) {}

  void add(std::span<const Complex> gains) {
    for (std::size_t i = 0; i < gains.size(); ++i) {
      const std::size_t antenna = i / stride_ % powers_.size();
      products_[antenna] += gains[i] * std::conj(gains[i - antenna * stride_]);
      powers_[antenna] += power_of(gains[i]);
    }
  }

  double energy() const { return std::reduce(powers_.begin(), powers_.end()); }

  std::vector<std::complex<double>> with_first() const {
    std::vector<std::complex<double>> result = products_;
    for (std::size_t i = 0; i < result.size(); ++i) result[i] /= std::sqrt(powers_[0] * powers_[i]);
    return result;
  }

 private:
  int stride_;
  std::vector<std::complex<double>> products_;
  std::vector<double> powers_;
};

}  // namespace

ChannelSurvey survey_channel(ChannelSettings settings, int nodeb_antennas, int ue_antennas,
                             int drops, const GainSink& sink) {
  const SpatialModel* spatial = find_spatial_model(settings.model);
  const bool taps_vary =
      spatial != nullptr && spatial->environment != nullptr && settings.chip_spaced;
  const int links = nodeb_antennas * ue_antennas;
  ChannelSurvey survey;
  ArrayCorrelation at_nodeb(nodeb_antennas, 1);
  ArrayCorrelation at_ue(ue_antennas, nodeb_antennas);
  Random seeds(settings.seed, "drops");
  std::vector<Complex> gains;
  for (int n = 0; n < drops; ++n, settings.seed = seeds.next()) {
    const auto fading =
        make_fading_model(settings, {.tx_antennas = nodeb_antennas, .rx_antennas = ue_antennas});
    gains.assign((taps_vary ? std::size_t{2} * kDropPaths : fading->delays_s().size()) * links, 0);
    fading->gains_at(0, gains);
    at_nodeb.add(gains);
    at_ue.add(gains);
    if (sink) sink(gains);
    if (spatial != nullptr) add_drop(survey, draw_model_drop(*spatial, settings), 1, drops);
  }
  if (spatial == nullptr) add_drop(survey, drop_of_tap_model(settings), drops, drops);
  if (settings.correlation != AntennaCorrelation::none && tap_model_fades(settings))
    survey.nodeb_spread_deg.clear();
  survey.mean_gain = at_nodeb.energy() / drops / links;
  survey.nodeb_correlation = at_nodeb.with_first();
  survey.ue_correlation = at_ue.with_first();
  return survey;
}

double mean_of(std::span<const double> values) {
  return std::reduce(values.begin(), values.end()) / static_cast<double>(values.size());
}

}  // namespace utralab
