// What a system simulation runs: the network of TR 25.848 A.3, its load, and the link in it.
#pragma once

#include <cstdint>
#include <optional>

#include "common/control/settings/settings.h"
#include "common/phy/link_config.h"
#include "tools/channel/channel_settings.h"
#include "tools/channel/scm/environment.h"

namespace utralab {

/// Counts the HS-DSCH's transmission intervals. All sectors keep the same time.
using Tti = std::int64_t;

/// The defaults are those of Table 36, and the power that of A.4.
struct NetworkPlan {
  double site_distance_m = 2800;
  bool wrap_around = true;
  PathLoss path_loss{128.1 - 3 * 37.6, 37.6, 8};
  double least_distance_m = 35;
  double site_correlation = 0.5;
  double shadowing_distance_m = 50;  ///< Over which the shadowing's correlation falls to a half.
  double ue_antenna_gain_dbi = 0;
  double power_w = 17;
  double noise_figure_db = 9;

  /// At a UE antenna, with a sector's full power as the unit.
  double noise_power() const;
};

enum class TrafficModel { web, web_tcp, full_buffer };

/// The defaults are those of Table 37.
struct TrafficPlan {
  TrafficModel model = TrafficModel::web;
  double pareto_shape = 1.1;
  double least_call_bytes = 4500;
  double most_call_bytes = 2e6;
  double reading_seconds = 5;
  int packet_bytes = 1500;
  double source_bps = 2e6;
  double round_trip_seconds = 0.1;
};

struct VoicePlan {
  double erlangs = 0;        ///< In each sector.
  double ec_ior_db = -14.5;  ///< What a talking user needs at a geometry of 0 dB.
};

struct FeedbackPlan {
  int report_delay_ttis = 3;  ///< From the TTI that is measured to the one that uses the report.
  int retry_delay_ttis = 0;   ///< From a NACK until its block has priority.
  float measurement_error_db = 0;
  double report_error_rate = 0;
  double ack_error_rate = 0;
};

struct SystemConfig {
  LinkConfig link;
  ChannelSettings channel;
  bool single_link = false;  ///< One sector, with white interference at the channel's geometry.
  NetworkPlan network;
  int users_per_sector = 1;
  bool speed_distribution = false;  ///< Table 38's, in place of the channel's speed.
  float recovered_power = 1;        ///< The FRP of A.4.5. The rest interferes.
  bool constant_power = false;      ///< A sector sends its full power even with no data.
  SchedulerKind scheduler = SchedulerKind::max_ci;
  bool cell_selection = false;
  TrafficPlan traffic;
  std::optional<int> dedicated_channels;  ///< In a sector, for packet calls. Empty for no limit.
  VoicePlan voice;
  FeedbackPlan feedback;

  int sectors() const;
  int users() const { return sectors() * users_per_sector; }
  bool is_study() const { return link.hsdsch.variant == HsdschVariant::study; }
  int tti_slots() const { return is_study() ? link.study.tti_slots : kSlotsPerSubframe; }
  double tti_seconds() const { return tti_slots() * kSlotChips / kChipRateHz; }
  /// The HS-PDSCH's share of a sector's power. All the rest is always on.
  float data_power() const { return link.cell.power.hspdsch; }
  /// Whether each link is one flat ray to one UE antenna, with no weights to steer.
  bool is_single_ray() const;
  /// Null unless the network's drops are those of TR 25.996.
  const Environment* environment() const;
};

/// In a network, a link setting that the user has not given takes the value of the study.
Settings with_system_defaults(Settings settings);

/// For settings that have those defaults. Throws InputError where they conflict.
SystemConfig make_system_config(const Settings& settings);

}  // namespace utralab
