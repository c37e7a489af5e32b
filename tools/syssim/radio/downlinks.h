// The downlinks of all a drop's users: what they measure, and how they hear their data.
#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "common/phy/physical/antenna_ports.h"
#include "tools/syssim/network/site_layout.h"

namespace utralab {

/// What each sector sent in one TTI, of its full power.
struct SectorPowers {
  std::array<float, kSectors> each{};
  float mean = 0;  ///< It stands for the sectors that are too weak to be followed one by one.
};

/// The latest TTIs' powers. They reach back further than any report.
class PowerHistory {
 public:
  static constexpr int kTtis = 128;

  SectorPowers& operator[](Tti tti) { return powers_[tti % kTtis]; }
  const SectorPowers& operator[](Tti tti) const { return powers_[tti % kTtis]; }

 private:
  std::vector<SectorPowers> powers_ = std::vector<SectorPowers>(kTtis);
};

struct CellMeasurement {
  int sector = 0;  ///< With cell selection, the best of the active set.
  /// Of a chip, were all the sector's power the UE's. With code re-use it is one stream's, and with
  /// two blocks that of one block that carries as much.
  float sinr_db = 0;
};

/// One TTI of the HS-PDSCH.
struct DataBurst {
  int user = 0;
  int sector = 0;
  float power = 0;        ///< Of the sector's full power.
  float symbol_gain = 0;  ///< The spreading factor, times one code's power on all its streams.
  int blocks = 1;         ///< 2 only with dual-stream,
  int precoder = 0;       ///< which has the PCI of the first.
  std::array<int, 2> bits_per_symbol{};
};

/// For each block, the steady Es/N0 that would carry as much as the burst's slots did.
struct BurstSinr {
  std::array<float, 2> beside_other{};
  std::array<float, 2> alone{};  ///< Once the other block is cancelled.
};

struct UserSituation {
  MapPoint place;
  int sector = 0;  ///< The strongest on average.
  float geometry_db = 0;
};

/// Fading is a function of time, and the powers are on record. So a report is worked out only when
/// a scheduler wants it, and a user with nothing to receive costs nothing.
class Downlinks {
 public:
  virtual ~Downlinks() = default;

  std::span<const UserSituation> users() const { return situations_; }

  /// What these users measured in a past TTI. That TTI must not go back from call to call.
  virtual void measure(std::span<const int> users, Tti tti, std::span<CellMeasurement> out) = 0;
  /// With dual-stream: the two branches' gain matrix behind such a measurement. Otherwise null.
  virtual const WeightMatrix* measured_gain(int /*user*/, Tti /*tti*/) const { return nullptr; }
  /// In the present TTI, once its powers are known. The user was measured for it.
  virtual BurstSinr receive(const DataBurst& burst, Tti tti) = 0;

 protected:
  std::vector<UserSituation> situations_;
};

/// The first TTI whose reports all lie after time 0.
Tti first_system_tti(const SystemConfig& config);

/// Places the users. Both arguments must outlive the result.
std::unique_ptr<Downlinks> make_single_ray_downlinks(const SystemConfig& config,
                                                     const PowerHistory& powers);
std::unique_ptr<Downlinks> make_array_downlinks(const SystemConfig& config,
                                                const PowerHistory& powers);

}  // namespace utralab
