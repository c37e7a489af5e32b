#include "tools/syssim/radio/array_channel.h"

#include <algorithm>
#include <utility>

#include "tools/channel/fading/transmit_chains.h"

namespace utralab {
namespace {

/// The cubic's error is then 37 dB under the gain.
constexpr double kKnotsPerWavelength = 6;
constexpr double kLongestKnotSeconds = 10;

double draw_array_speed_kmh(const SystemConfig& config, Random& random) {
  const double speed_kmh = draw_speed_kmh(config, random);
  if (speed_kmh > 0 || !config.speed_distribution) return speed_kmh;
  return kStationaryDopplerHz / UeCourse::doppler_hz_per_kmh(config.link.downlink_hz);
}

std::vector<ArrayChannel> drop_spatial_channels(const SystemConfig& config, Random& random) {
  const SpatialSettings& spatial = config.channel.spatial;
  NetworkConfig network{.environment = *config.environment(),
                        .nodeb = spatial.nodeb_array(config.link.cell.antennas),
                        .ue = spatial.ue_array(config.link.ue.antennas),
                        .line_of_sight = spatial.line_of_sight,
                        .urban_canyon = spatial.urban_canyon,
                        .carrier_hz = config.link.downlink_hz,
                        .noise_power = config.network.noise_power()};
  network.environment.path_loss = config.network.path_loss;
  std::array<Site, kSites> sites{};
  for (Site& site : sites) {
    if (spatial.far_scatterers) {
      site.far_scatterers = draw_far_scatterers(network.environment, random);
    }
  }
  const SiteLayout layout(config.network);
  return fill_sectors(layout, config.users_per_sector, random, [&](MapPoint place) {
    for (int site = 0; site < kSites; ++site)
      sites[site].place = layout.site_seen_from(place, site);
    // A stream of its own keeps the later users the same whatever the antennas.
    Random own(random.next());
    network.speed_kmh = draw_array_speed_kmh(config, own);
    return ArrayChannel(config, std::make_unique<NetworkDrop>(network, sites, place, own), place,
                        network.speed_kmh);
  });
}

}  // namespace

ArrayChannel::ArrayChannel(const SystemConfig& config, double speed_kmh)
    : tx_(config.link.cell.antennas),
      rx_(config.link.ue.antennas),
      recovered_(config.recovered_power),
      doppler_hz_(speed_kmh * UeCourse::doppler_hz_per_kmh(config.link.downlink_hz)),
      gains_(rx_),
      knot_seconds_(1 / std::max(kKnotsPerWavelength * doppler_hz_, 1 / kLongestKnotSeconds)) {}

ArrayChannel::ArrayChannel(const SystemConfig& config, std::unique_ptr<NetworkDrop> drop,
                           MapPoint place, double speed_kmh)
    : ArrayChannel(config, speed_kmh) {
  drop_ = std::move(drop);
  unit_gain_ = drop_->mean_gain(0);
  noise_ = static_cast<float>(config.network.noise_power() / unit_gain_);
  double others = config.network.noise_power();
  for (int rank = 0; const SectorGain& heard : drop_->sectors()) {
    if (rank < drop_->spatial_sectors()) {
      add_link(config, heard.site * kSectorsPerSite + heard.sector, drop_->mean_gain(rank),
               drop_->fading(rank));
    }
    if (rank > 0) others += drop_->mean_gain(rank);
    ++rank;
  }
  situation_ = {place, sector(0), static_cast<float>(db_from_power(unit_gain_ / others))};
}

ArrayChannel::ArrayChannel(const SystemConfig& config, const PlacedUser& user, int number,
                           double speed_kmh)
    : ArrayChannel(config, speed_kmh) {
  const MeanGains& mean = user.mean;
  unit_gain_ = mean.gains[0];
  steady_weak_ = static_cast<float>(mean.weak / unit_gain_);
  noise_ = static_cast<float>(mean.noise / unit_gain_);
  situation_ = {user.place, mean.serving_sector(),
                static_cast<float>(db_from_power(mean.geometry()))};
  ChannelSettings channel = config.channel;
  channel.speed_kmh = speed_kmh;
  for (int rank = 0; rank < kFadingSectors && mean.gains[rank] > 0; ++rank) {
    // The very first link keeps the seed, and so fades as that of the link simulator does.
    if (const int link = number * kFadingSectors + rank; link > 0) {
      channel.seed = Random(config.channel.seed, "link", link).next();
    }
    own_models_.push_back(make_fading_model(
        channel, {.tx_antennas = tx_, .rx_antennas = rx_, .carrier_hz = config.link.downlink_hz}));
    add_link(config, mean.sectors[rank], mean.gains[rank], *own_models_.back());
  }
}

void ArrayChannel::add_link(const SystemConfig& config, int sector, double mean_gain,
                            const FadingModel& fading) {
  Weights chains = transmit_chain_phases(config.channel, Direction::downlink, sector);
  for (Complex& chain : chains) chain *= static_cast<float>(std::sqrt(mean_gain / unit_gain_));
  links_.push_back({sector, chains, &fading, band_delays(fading.delays_s()), gains_.size() - rx_});
  gains_.resize(gains_.size() + fading.delays_s().size() * rx_ * tx_);
}

int ArrayChannel::rank_of(int sector) const {
  return static_cast<int>(std::ranges::find(links_, sector, &Link::sector) - links_.begin());
}

std::span<const Complex> ArrayChannel::gains_of(const Link& link) const {
  return std::span(gains_).subspan(link.first_gain, link.delays.size() * rx_ * tx_);
}

// Knot n is for the time of n - 1 intervals, so that time 0 has one before it.
void ArrayChannel::fill_knot(std::int64_t knot) {
  if (std::exchange(knot_numbers_[knot % 4], knot) == knot) return;
  std::vector<Complex>& values = knots_[knot % 4];
  values.resize(gains_.size());
  const double air_s = static_cast<double>(knot - 1) * knot_seconds_;
  for (const Link& link : links_) {
    const auto gains = std::span(values).subspan(link.first_gain, gains_of(link).size());
    link.fading->gains_at(air_s, gains);
    for (int i = 0; i < std::ssize(gains); ++i) gains[i] *= link.chains[i % tx_];
    for (auto row = gains.begin(); tx_ == kMaxAntennas && row != gains.end(); row += tx_) {
      std::ranges::copy(ports_from_antennas({row[0], row[1], row[2], row[3]}), row);
    }
  }
  for (int antenna = 0; antenna < rx_; ++antenna) {
    values[values.size() - rx_ + antenna] =
        drop_ ? static_cast<float>(drop_->weak_power(air_s, antenna) / unit_gain_) : steady_weak_;
  }
}

void ArrayChannel::move_to(double air_s) {
  const auto first = static_cast<std::int64_t>(air_s / knot_seconds_);
  const auto x = static_cast<float>(air_s / knot_seconds_ - static_cast<double>(first));
  const std::array lagrange{-x * (x - 1) * (x - 2) / 6, (x + 1) * (x - 1) * (x - 2) / 2,
                            -(x + 1) * x * (x - 2) / 2, (x + 1) * x * (x - 1) / 6};
  std::ranges::fill(gains_, Complex());
  for (int n = 0; n < 4; ++n) {
    fill_knot(first + n);
    const std::vector<Complex>& knot = knots_[(first + n) % 4];
    for (std::size_t i = 0; i < gains_.size(); ++i) gains_[i] += lagrange[n] * knot[i];
  }
}

float ArrayChannel::received_power(int rank) const {
  float power = 0;
  for (const Complex gain : gains_of(links_[rank])) power += power_of(gain);
  return power / static_cast<float>(tx_ * rx_);
}

WeightMatrix ArrayChannel::port_gram(int rank) const {
  WeightMatrix gram{};
  const std::span<const Complex> gains = gains_of(links_[rank]);
  for (auto ports = gains.begin(); ports != gains.end(); ports += tx_) {
    for (int row = 0; row < tx_; ++row) {
      for (int column = 0; column < tx_; ++column) {
        gram[row][column] += std::conj(ports[row]) * ports[column];
      }
    }
  }
  return gram;
}

void ArrayChannel::load(int rank, const SectorPowers& powers, float own_power,
                        BandEqualiser& equaliser) const {
  // A floor 40 dB under the signal keeps the equaliser within single precision.
  constexpr float kLeastUnrecovered = 1e-4F;
  const float unrecovered =
      std::max(1 - recovered_, kLeastUnrecovered) * own_power * received_power(rank);
  // What is not recovered is lost to the signal too. Raising all else by as much is the same.
  std::array<float, kMaxAntennas> white{};
  for (int antenna = 0; antenna < rx_; ++antenna) {
    const float weak = std::max(0.0F, gains_[gains_.size() - rx_ + antenna].real());
    white[antenna] = (noise_ + weak * powers.mean + unrecovered) / recovered_;
  }
  equaliser.start(links_[rank].delays, gains_of(links_[rank]), white);
  for (const Link& link : links_) {
    if (&link == &links_[rank]) continue;
    equaliser.add_interferer(link.delays, gains_of(link), powers.each[link.sector] / recovered_);
  }
}

std::vector<ArrayChannel> drop_array_channels(const SystemConfig& config) {
  Random random(config.link.seed, "array users");
  if (config.environment() != nullptr) return drop_spatial_channels(config, random);
  std::vector<ArrayChannel> channels;
  for (int number = 0; const PlacedUser& user : place_users(config)) {
    channels.emplace_back(config, user, number++, draw_array_speed_kmh(config, random));
  }
  return channels;
}

}  // namespace utralab
