#include "tools/channel/scm/network_drop.h"

#include <algorithm>
#include <functional>

namespace utralab {
namespace {

double direction_deg(MapPoint from, MapPoint to) { return std::arg(to - from) / kRadiansPerDegree; }

int sectors_per_site(SectorPattern pattern) {
  if (pattern == SectorPattern::omni) return 1;
  return pattern == SectorPattern::six_sector ? 6 : 3;
}

std::vector<Drop> draw_site_drops(const NetworkConfig& network, std::span<const Site> sites,
                                  MapPoint ue, Random& random) {
  const UeSurroundings surroundings = UeSurroundings::draw(network.urban_canyon, random);
  const double broadside_deg = random.uniform(-180, 180);
  const auto distance_m = [&](const Site& site) { return std::abs(site.place - ue); };
  const Site& nearest = *std::ranges::min_element(sites, {}, distance_m);
  std::vector<Drop> drops;
  for (const Site& site : sites) {
    DropConfig config{network.environment, distance_m(site),
                      direction_deg(ue, site.place) - broadside_deg, surroundings,
                      network.line_of_sight};
    if (&site == &nearest && site.far_scatterers) {
      config.far_scatterer = nearest_far_scatterer(
          *site.far_scatterers, {config.distance_m, direction_deg(site.place, ue)});
    }
    drops.push_back(draw_drop(config, random));
  }
  return drops;
}

}  // namespace

NetworkDrop::NetworkDrop(const NetworkConfig& config, std::span<const Site> sites, MapPoint ue,
                         Random& random)
    : config_(config) {
  const std::vector<Drop> drops = draw_site_drops(config, sites, ue, random);
  for (const Drop& drop : drops)
    site_losses_.push_back({drop.path_loss_db, drop.bulk.shadowing_db});
  rank_sectors(sites, ue);
  const int coloured =
      config.coloured_sectors.value_or(config.pattern == SectorPattern::six_sector ? 12 : 8);
  const auto count = static_cast<int>(sectors_.size());
  const std::uint64_t phase_seed = random.next();
  for (const SectorGain& sector : sectors().first(std::min(1 + coloured, count))) {
    const UeCourse course{Timeline::constant(config.speed_kmh),
                          Timeline::constant(sector.bearing_deg)};
    channels_.emplace_back(drops[sector.site],
                           RayChannel::Config{config.nodeb, config.ue, config.pattern,
                                              Direction::downlink, config.carrier_hz, course},
                           Random(phase_seed, "site", sector.site));
  }
  for (const SectorGain& sector : sectors().subspan(channels_.size())) {
    weak_gains_.push_back(power_from_db(sector.gain_db));
  }
  weak_fading_ = JakesProcess::independent(
      (count - spatial_sectors()) * static_cast<int>(config.ue.size()), random);
}

double NetworkDrop::mean_gain(int rank) const {
  if (rank >= spatial_sectors()) return weak_gains_[rank - spatial_sectors()];
  return power_from_db(site_gain_db(sectors_[rank].site)) * channels_[rank].antenna_gain(0);
}

double NetworkDrop::weak_power(double air_s, int ue_antenna) const {
  const double wavelengths =
      config_.speed_kmh * UeCourse::doppler_hz_per_kmh(config_.carrier_hz) * air_s;
  double power = 0;
  for (std::size_t weak = 0; weak < weak_gains_.size(); ++weak) {
    const JakesProcess& fading = weak_fading_[weak * config_.ue.size() + ue_antenna];
    power += weak_gains_[weak] * power_of(fading.at(wavelengths));
  }
  return power;
}

double NetworkDrop::site_gain_db(int site) const {
  return site_losses_[site].shadowing_db - site_losses_[site].path_loss_db +
         boresight_gain_dbi(config_.pattern) + kUeAntennaGainDbi;
}

void NetworkDrop::rank_sectors(std::span<const Site> sites, MapPoint ue) {
  const int per_site = sectors_per_site(config_.pattern);
  for (int site = 0; site < std::ssize(sites); ++site) {
    for (int sector = 0; sector < per_site; ++sector) {
      const double boresight_deg = sites[site].first_boresight_deg + 360.0 * sector / per_site;
      const double bearing_deg = wrapped_deg(direction_deg(sites[site].place, ue) - boresight_deg);
      sectors_.push_back({site, sector, bearing_deg,
                          site_gain_db(site) + pattern_db(config_.pattern, bearing_deg)});
    }
  }
  std::ranges::stable_sort(sectors_, std::greater(), &SectorGain::gain_db);
}

StreamPaths NetworkDrop::stream(int rank, std::span<const Complex> weights, double air_s) const {
  const RayChannel& channel = channels_[rank];
  const std::span<const double> delays_s = channel.delays_s();
  StreamPaths result{{delays_s.begin(), delays_s.end()},
                     std::vector<Complex>(delays_s.size() * config_.ue.size())};
  const std::size_t antennas = config_.nodeb.size();
  std::vector<Complex> gains(result.gains.size() * antennas);
  channel.gains_at(air_s, gains);
  const auto amplitude = static_cast<float>(std::sqrt(mean_gain(rank)));
  for (std::size_t i = 0; i < gains.size(); ++i) {
    result.gains[i / antennas] += amplitude * weights[i % antennas] * gains[i];
  }
  return result;
}

Reception NetworkDrop::interference(double air_s, int serving_rank) const {
  Reception reception{{}, std::vector(config_.ue.size(), config_.noise_power)};
  std::vector<Complex> weights(config_.nodeb.size());
  for (int rank = 0; rank < spatial_sectors(); ++rank) {
    if (rank == serving_rank) continue;
    for (Complex& weight : weights) {
      weight = 1 / std::sqrt(static_cast<float>(weights.size()));
      reception.streams.push_back(stream(rank, weights, air_s));
      weight = 0;
    }
  }
  for (int antenna = 0; double& power : reception.white_power) {
    power += weak_power(air_s, antenna++);
  }
  return reception;
}

}  // namespace utralab
