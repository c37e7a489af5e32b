// What the user chooses about the simulated channel.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tools/channel/fading/delay_profile.h"
#include "tools/channel/scm/spatial_settings.h"

namespace utralab {

class Timeline;

enum class Direction { downlink, uplink };

/// Between the Node B's antennas (TR 25.869). The UE's always fade independently.
enum class AntennaCorrelation { none, micro, macro, subarray };
inline constexpr std::array<std::string_view, 4> kAntennaCorrelationNames{"none", "micro", "macro",
                                                                          "subarray"};

inline constexpr double kDefaultDownlinkHz = 2140e6;
inline constexpr double kDefaultUplinkHz = 1950e6;

struct ChannelSettings {
  static constexpr auto kKeys = std::to_array<std::string_view>({"channel.model",
                                                                 "channel.profile",
                                                                 "channel.speed_kmh",
                                                                 "channel.geometry_db",
                                                                 "channel.bearing_deg",
                                                                 "channel.speed_timeline",
                                                                 "channel.geometry_timeline",
                                                                 "channel.bearing_timeline",
                                                                 "channel.correlation",
                                                                 "channel.calibrated",
                                                                 "channel.chip_spaced",
                                                                 "channel.bs_spacing",
                                                                 "channel.bs_positions",
                                                                 "channel.bs_slant_deg",
                                                                 "channel.bs_pattern",
                                                                 "channel.bs_spread_deg",
                                                                 "channel.ue_spacing",
                                                                 "channel.ue_positions",
                                                                 "channel.ue_slant_deg",
                                                                 "channel.ue_spectrum",
                                                                 "channel.distance_m",
                                                                 "channel.polarised",
                                                                 "channel.far_scatterers",
                                                                 "channel.los",
                                                                 "channel.urban_canyon",
                                                                 "channel.uplink",
                                                                 "channel.uplink_snr_db",
                                                                 "sim.ue_ppm",
                                                                 "seed"});

  std::string model = "ped-a";      ///< One of channel_model_names().
  std::optional<double> speed_kmh;  ///< If unset, a TS 25.101 case's own speed, or else 3.
  double geometry_db = 15;          ///< Îor/Ioc at each UE antenna, for a Node B at full power.
  AntennaCorrelation correlation = AntennaCorrelation::none;
  bool calibrated = false;    ///< The Node B's transmit chains all have the same phase.
  bool chip_spaced = false;   ///< Splits each path between the two nearest whole chips.
  bool uplink = true;         ///< If false, the Node B hears only noise.
  double uplink_snr_db = 10;  ///< Ec/N0 at each Node B antenna, for a UE at full power.
  double ue_ppm = 0;          ///< Positive if the UE's carrier and sample clock run fast.
  std::uint64_t seed = 1;
  std::vector<ProfilePath> own_profile{};  ///< If given, it takes the place of the model's taps.
  std::optional<double> bearing_deg{};     ///< If unset, the spatial model's own, or else 0.
  SpatialSettings spatial{};
  /// If given, each takes the place of the fixed value. Copies of the settings share them.
  std::shared_ptr<Timeline> speed_timeline{};
  std::shared_ptr<Timeline> geometry_timeline{};
  std::shared_ptr<Timeline> bearing_timeline{};

  /// Sets one of kKeys. Throws InputError for another key or a bad value.
  void set(std::string_view key, std::string_view text);
  /// The defaults, changed by set() for each entry.
  static ChannelSettings parse(const std::map<std::string, std::string>& entries);
};

}  // namespace utralab
