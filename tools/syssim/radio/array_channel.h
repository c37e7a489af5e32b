// One UE's channel matrices from its strongest sectors, and the white rest (TR 25.996 clause 3.7).
#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "tools/channel/fading/fading_model.h"
#include "tools/syssim/network/placed_user.h"
#include "tools/syssim/radio/band_equaliser.h"
#include "tools/syssim/radio/downlinks.h"

namespace utralab {

/// Sectors are ranked by their mean gain, and the strongest one's is the unit of power.
class ArrayChannel {
 public:
  /// A drop of TR 25.996, which has its own path loss and shadowing.
  ArrayChannel(const SystemConfig& config, std::unique_ptr<NetworkDrop> drop, MapPoint place,
               double speed_kmh);
  /// The configured channel.model, fading apart on each link.
  ArrayChannel(const SystemConfig& config, const PlacedUser& user, int number, double speed_kmh);

  const UserSituation& situation() const { return situation_; }
  int serving_sector() const { return situation_.sector; }
  double doppler_hz() const { return doppler_hz_; }
  int ranks() const { return static_cast<int>(links_.size()); }
  int sector(int rank) const { return links_[rank].sector; }
  int rank_of(int sector) const;

  /// The calls below are for this time.
  void move_to(double air_s);
  /// At a UE antenna, from a sector at full power.
  float received_power(int rank) const;
  /// Of the ports, as FeedbackEncoder takes it.
  WeightMatrix port_gram(int rank) const;
  /// Loads all that the UE hears, with that sector's ports as the serving ones.
  void load(int rank, const SectorPowers& powers, float own_power, BandEqualiser& equaliser) const;

 private:
  struct Link {
    int sector;
    Weights chains;  ///< The mean amplitude, with the phase that each transmit chain adds.
    const FadingModel* fading;
    std::vector<BandValues> delays;
    std::size_t first_gain;
  };

  ArrayChannel(const SystemConfig& config, double speed_kmh);

  void add_link(const SystemConfig& config, int sector, double mean_gain,
                const FadingModel& fading);
  std::span<const Complex> gains_of(const Link& link) const;
  void fill_knot(std::int64_t knot);

  int tx_;
  int rx_;
  float recovered_;
  double doppler_hz_;
  UserSituation situation_;
  std::unique_ptr<NetworkDrop> drop_;
  std::vector<std::unique_ptr<FadingModel>> own_models_;
  std::vector<Link> links_;
  double unit_gain_ = 1;
  float steady_weak_ = 0;
  float noise_ = 0;

  /// Each link's [path][UE antenna][port], and then the weak sectors' power at each UE antenna.
  std::vector<Complex> gains_;
  /// The same at four evenly spaced times. The models are slow, and a cubic fills the gaps.
  std::array<std::vector<Complex>, 4> knots_;
  std::array<std::int64_t, 4> knot_numbers_{-1, -1, -1, -1};
  double knot_seconds_;
};

/// Places the users.
std::vector<ArrayChannel> drop_array_channels(const SystemConfig& config);

}  // namespace utralab
