// One UE among many sectors, with the interference model of TR 25.996 clause 3.7.
#pragma once

#include <complex>
#include <optional>
#include <span>
#include <vector>

#include "common/base/random.h"
#include "tools/channel/fading/jakes_process.h"
#include "tools/channel/scm/mmse_sinr.h"
#include "tools/channel/scm/random_drop.h"
#include "tools/channel/scm/ray_channel.h"

namespace utralab {

/// Metres in the plane. Angles run from the real axis toward the imaginary one.
using MapPoint = std::complex<double>;

struct Site {
  MapPoint place;
  double first_boresight_deg = 0;                 ///< The other sectors follow evenly.
  std::optional<FarScatterers> far_scatterers{};  ///< They count only if this site is the nearest.
};

struct NetworkConfig {
  Environment environment = kUrbanMacro15;
  SectorPattern pattern = SectorPattern::three_sector;  ///< It gives a site 3, 6 or 1 sectors.
  LinearArray nodeb{{}};
  LinearArray ue{{}};
  bool line_of_sight = false;
  bool urban_canyon = false;
  double speed_kmh = 3;
  double carrier_hz = kDefaultDownlinkHz;
  double noise_power = 0;  ///< At a UE antenna, with the power that a sector sends as the unit.
  /// B. If unset, it is 12 with six sectors a site, and otherwise 8.
  std::optional<int> coloured_sectors{};
};

struct SectorGain {
  int site;
  int sector;
  double bearing_deg;  ///< Of the UE, from the boresight.
  double gain_db;      ///< Path loss, shadowing and both antennas, along the line of sight.
};

/// A site's sectors share its paths and shadowing. All send at full power.
class NetworkDrop {
 public:
  NetworkDrop(const NetworkConfig& config, std::span<const Site> sites, MapPoint ue,
              Random& random);

  /// Strongest first. That one serves the UE.
  std::span<const SectorGain> sectors() const { return sectors_; }
  double shadowing_db(int site) const { return site_losses_[site].shadowing_db; }
  /// The serving sector and the B that follow it have channel matrices.
  int spatial_sectors() const { return static_cast<int>(channels_.size()); }
  /// Of unit mean power.
  const FadingModel& fading(int rank) const { return channels_[rank]; }
  /// The mean power gain. That of a spatial sector has the antenna pattern along each ray.
  double mean_gain(int rank) const;
  /// What the sectors without a channel matrix add at one UE antenna.
  double weak_power(double air_s, int ue_antenna) const;

  /// What a spatial sector sends with these weights, one for each antenna.
  StreamPaths stream(int rank, std::span<const Complex> weights, double air_s) const;
  /// The rest: each antenna of each other spatial sector as a stream, and as white power the noise
  /// and the weak sectors, each in flat Rayleigh fading. The caller adds the serving streams.
  Reception interference(double air_s, int serving_rank = 0) const;

 private:
  struct SiteLoss {
    double path_loss_db;
    double shadowing_db;  ///< Positive where it helps.
  };

  void rank_sectors(std::span<const Site> sites, MapPoint ue);
  double site_gain_db(int site) const;

  NetworkConfig config_;
  std::vector<SiteLoss> site_losses_;
  std::vector<SectorGain> sectors_;
  std::vector<RayChannel> channels_;
  std::vector<double> weak_gains_;
  std::vector<JakesProcess> weak_fading_;  ///< [sector][UE antenna]
};

}  // namespace utralab
