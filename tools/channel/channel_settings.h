// What the user chooses about the simulated channel.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>

namespace utralab {

enum class Direction { downlink, uplink };

/// Between the Node B's antennas (TR 25.869). The UE's always fade independently.
enum class AntennaCorrelation { none, micro, macro, subarray };
inline constexpr std::array<std::string_view, 4> kAntennaCorrelationNames{"none", "micro", "macro",
                                                                          "subarray"};

inline constexpr double kDefaultDownlinkHz = 2140e6;
inline constexpr double kDefaultUplinkHz = 1950e6;

struct ChannelSettings {
  static constexpr std::array<std::string_view, 9> kKeys{
      "channel.model",       "channel.speed_kmh", "channel.geometry_db",
      "channel.correlation", "channel.uplink",    "channel.uplink_snr_db",
      "channel.chip_spaced", "sim.ue_ppm",        "seed"};

  std::string model = "ped-a";      ///< One of channel_model_names().
  std::optional<double> speed_kmh;  ///< If unset, a TS 25.101 case's own speed, or else 3.
  double geometry_db = 15;          ///< Îor/Ioc at each UE antenna, for a Node B at full power.
  AntennaCorrelation correlation = AntennaCorrelation::none;
  bool chip_spaced = false;   ///< Splits each path between the two nearest whole chips.
  bool uplink = true;         ///< If false, the Node B hears only noise.
  double uplink_snr_db = 10;  ///< Ec/N0 at each Node B antenna, for a UE at full power.
  double ue_ppm = 0;          ///< Positive if the UE's carrier and sample clock run fast.
  std::uint64_t seed = 1;

  /// Sets one of kKeys. Throws InputError for another key or a bad value.
  void set(std::string_view key, std::string_view text);
  /// The defaults, changed by set() for each entry.
  static ChannelSettings parse(const std::map<std::string, std::string>& entries);
};

}  // namespace utralab
