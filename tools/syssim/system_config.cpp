#include "tools/syssim/system_config.h"

#include <fmt/core.h>

#include "common/base/error.h"
#include "common/control/settings/cell_settings.h"
#include "common/control/settings/default_settings.h"
#include "common/feedback/scheme.h"
#include "tools/channel/fading/fading_model.h"
#include "tools/channel/scm/spatial_model.h"
#include "tools/linksim/offline_link.h"
#include "tools/syssim/network/site_layout.h"

namespace utralab {
namespace {

/// A user of the array channels takes up to 400 kB.
constexpr int kMostArrayUsersPerSector = 100;

/// Sets what the user has not.
struct Defaulter {
  template <class Value>
  void operator()(std::string_view key, const Value& value) const {
    if (!settings.is_set(key)) settings.set(key, fmt::format("{}", value));
  }

  Settings& settings;
};

/// The conditions of TR 25.848 A.4 and Tables 24 to 27.
void give_link_the_studys_values(Settings& settings) {
  const Defaulter fall_back{settings};
  const std::string mimo = settings.text("hsdsch.mimo");
  const std::string fixed = settings.text("hsdsch.fixed");
  fall_back("channel.model", "flat");
  if (!settings.is_set("radio.downlink_uarfcn")) fall_back("radio.downlink_hz", 2e9);
  fall_back("hsdsch.ec_ior_db", "-1.549");  // 70 %
  fall_back("cell.antennas", settings.is_set("txdiv.scheme")
                                 ? scheme_named(settings.text("txdiv.scheme")).antennas
                             : mimo == "off" ? 1
                                             : 2);
  fall_back("hsdsch.variant",
            mimo == "dual-stream" || fixed.starts_with("hset") ? "standard" : "study");
  if (settings.text("hsdsch.variant") != "study") return;
  fall_back("study.max_transmissions", 16);
  fall_back("study.mcs_set", "267");
  fall_back("study.outer_loop", false);
  fall_back("system.retry_delay_ttis", 5);
}

void refuse_what_the_model_lacks(const Settings& settings, const SystemConfig& config) {
  const auto refuse = [](bool given, std::string_view what) {
    if (given) throw InputError(fmt::format("utralab system does not model {}", what));
  };
  const LinkConfig& link = config.link;
  refuse(link.service == Service::dch, "service=dch; system.voice_erlangs adds speech");
  refuse(link.ue.prediction, "txdiv.prediction");
  refuse(link.ue.receiver == ReceiverKind::mpic, "ue.receiver=mpic");
  refuse(link.ue.receiver == ReceiverKind::rake && !config.is_single_ray(),
         "ue.receiver=rake, but for the single-ray channel");
  for (const char* key :
       {"channel.speed_timeline", "channel.geometry_timeline", "channel.bearing_timeline"}) {
    refuse(is_changed(settings, key), key);
  }
  refuse(is_changed(settings, "cell.scheduler"), "cell.scheduler; set system.scheduler");
  refuse(link.cell_selection != CellSelection::off, "cell.selection; set system.fcs");
  refuse(!settings.boolean("channel.uplink"), "channel.uplink=false");
  refuse(link.ue.verification == Verification::off, "ue.verification=off");
  refuse(link.hsdpcch.feedback_cycle_subframes != 1, "hsdpcch.feedback_cycle_ms");
  if (config.is_study()) {
    const StudyConfig& study = link.study;
    refuse(study.tti_slots == 0, "the variable TTI");
    refuse(study.prediction || study.needs_power_control(),
           "predicted reports, or the DPCH's power control");
    refuse(study.stream_power, "power for each stream");
  }
  if (config.single_link) {
    refuse(config.cell_selection || config.voice.erlangs > 0,
           "system.fcs or system.voice_erlangs in a single link");
    for (const char* key : {"system.site_distance_m", "system.shadowing_db", "system.power_w",
                            "system.noise_figure_db"}) {
      refuse(is_changed(settings, key),
             fmt::format("{} in a single link; set channel.geometry_db", key));
    }
    return;
  }
  refuse(is_changed(settings, "channel.geometry_db"),
         "channel.geometry_db in a network; it is for system.layout=single-link");
  if (config.environment() != nullptr) {
    refuse(config.channel.spatial.pattern.value_or(SectorPattern::three_sector) !=
               SectorPattern::three_sector,
           "a channel.bs_pattern other than 3-sector");
    for (const char* key : {"channel.distance_m", "channel.bearing_deg"}) {
      refuse(is_changed(settings, key),
             fmt::format("{} in a network, where the drop places users", key));
    }
    for (const char* key : {"system.site_correlation", "system.shadowing_distance_m"}) {
      refuse(is_changed(settings, key),
             fmt::format("{} in an scm network, which has its own", key));
    }
    refuse(config.channel.chip_spaced, "channel.chip_spaced in an scm network");
  }
}

NetworkPlan make_network_plan(const Settings& settings, const Environment* environment) {
  NetworkPlan plan{.wrap_around = settings.boolean("system.wrap_around"),
                   .shadowing_distance_m = settings.real("system.shadowing_distance_m"),
                   .power_w = settings.real("system.power_w"),
                   .noise_figure_db = settings.real("system.noise_figure_db")};
  if (environment != nullptr) {
    plan.site_distance_m = std::numbers::sqrt3 * environment->cell_radius_m;
    plan.path_loss = environment->path_loss;
    plan.least_distance_m = environment->least_distance_m;
    plan.ue_antenna_gain_dbi = kUeAntennaGainDbi;
  } else {
    plan.site_correlation = settings.real("system.site_correlation");
  }
  if (settings.is_set("system.site_distance_m")) {
    plan.site_distance_m = settings.real("system.site_distance_m");
  }
  PathLoss& loss = plan.path_loss;
  if (settings.is_set("system.shadowing_db"))
    loss.shadowing_db = settings.real("system.shadowing_db");
  if (settings.is_set("system.path_loss_exponent")) {
    const double at_one_km_db = loss.at_db(1000);
    loss.slope_db = 10 * settings.real("system.path_loss_exponent");
    loss.intercept_db += at_one_km_db - loss.at_db(1000);
  }
  return plan;
}

TrafficPlan make_traffic_plan(const Settings& settings) {
  const std::string& model = settings.text("system.traffic");
  return {.model = model == "web"       ? TrafficModel::web
                   : model == "web-tcp" ? TrafficModel::web_tcp
                                        : TrafficModel::full_buffer,
          .most_call_bytes = 1e3 * settings.real("system.largest_call_kb"),
          .reading_seconds = settings.real("system.reading_seconds"),
          .packet_bytes = settings.integer("system.packet_bytes"),
          .source_bps = 1e6 * settings.real("system.source_mbps"),
          .round_trip_seconds = settings.real("system.round_trip_ms") / 1e3};
}

FeedbackPlan make_feedback_plan(const Settings& settings, double tti_seconds) {
  const double delay_ttis = settings.real("system.report_delay_ms") / 1e3 / tti_seconds;
  return {.report_delay_ttis = std::max(1, static_cast<int>(std::lround(delay_ttis))),
          .retry_delay_ttis = settings.integer("system.retry_delay_ttis"),
          .measurement_error_db = static_cast<float>(settings.real("system.measurement_error_db")),
          .report_error_rate = settings.real("system.report_error_rate"),
          .ack_error_rate = settings.real("system.ack_error_rate")};
}

/// The part that the defaults of the rest depend on.
SystemConfig config_with_link(const Settings& settings) {
  SystemConfig config;
  config.link = make_link_config(settings, Venue::simulator);
  config.channel = make_channel_settings(settings);
  config.single_link = settings.text("system.layout") == "single-link";
  return config;
}

}  // namespace

double NetworkPlan::noise_power() const {
  constexpr double kThermalNoiseDbwPerHz = -204;
  return power_from_db(kThermalNoiseDbwPerHz + noise_figure_db) * kChipRateHz / power_w;
}

int SystemConfig::sectors() const { return single_link ? 1 : kSectors; }

bool SystemConfig::is_single_ray() const {
  const Scheme& scheme = scheme_named(link.diversity.scheme);
  const bool one_stream =
      link.hsdsch.mimo == MimoMode::off || link.hsdsch.mimo == MimoMode::punctured;
  return channel.model == "flat" && channel.own_profile.empty() &&
         channel.correlation == AntennaCorrelation::none && one_stream && link.ue.antennas == 1 &&
         !scheme.is_closed_loop() && scheme.antennas == link.cell.antennas;
}

const Environment* SystemConfig::environment() const {
  const SpatialModel* model = find_spatial_model(channel.model);
  return model != nullptr && !single_link ? model->environment : nullptr;
}

Settings with_system_defaults(Settings settings) {
  const Defaulter fall_back{settings};
  const bool network = settings.text("system.layout") == "network";
  if (network) give_link_the_studys_values(settings);
  settings = with_implied_defaults(settings);
  const SystemConfig config = config_with_link(settings);
  const bool single_ray = config.is_single_ray();
  fall_back("system.users_per_sector", !network ? 1 : single_ray ? 37 : 10);
  fall_back("system.traffic", network && config.environment() == nullptr ? "web" : "full-buffer");
  fall_back("system.settle_seconds", settings.text("system.traffic") == "full-buffer" ? 0.2
                                     : single_ray                                     ? 20
                                                                                      : 2);
  fall_back("system.recovered_power", network && config.channel.model == "flat" ? 0.98 : 1);
  fall_back("system.retry_delay_ttis", 0);
  if (config.link.hsdsch.mimo == MimoMode::dual_stream && config.link.cell.antennas == 4) {
    fall_back("txdiv.scheme", "eigen-select");
  }
  const double held_ms = 1e3 * config.link.study.report_delay_slots * kSlotChips / kChipRateHz;
  fall_back("system.report_delay_ms", config.is_study() ? 10 + held_ms : 8);
  for (const std::string name : {"measurement_error_db", "report_error_rate", "ack_error_rate"}) {
    if (settings.is_set("study." + name))
      fall_back("system." + name, settings.real("study." + name));
  }
  fall_back("system.report_error_rate", network ? 0.01 : 0);
  return settings;
}

SystemConfig make_system_config(const Settings& settings) {
  SystemConfig config = config_with_link(settings);
  config.network = make_network_plan(settings, config.environment());
  config.users_per_sector = settings.integer("system.users_per_sector");
  config.speed_distribution = settings.boolean("system.speed_distribution");
  config.recovered_power = static_cast<float>(settings.real("system.recovered_power"));
  config.constant_power = settings.boolean("system.constant_power");
  config.scheduler = scheduler_named(settings.text("system.scheduler"));
  config.cell_selection = settings.boolean("system.fcs");
  config.traffic = make_traffic_plan(settings);
  if (config.traffic.model != TrafficModel::full_buffer) {
    config.dedicated_channels = settings.integer("system.dedicated_channels");
  }
  config.voice = {settings.real("system.voice_erlangs"), settings.real("system.voice_ec_ior_db")};
  refuse_what_the_model_lacks(settings, config);
  config.feedback = make_feedback_plan(settings, config.tti_seconds());

  if (config.speed_distribution && settings.is_set("channel.speed_kmh")) {
    throw InputError("give system.speed_distribution or channel.speed_kmh, not both");
  }
  if (!config.single_link && !config.is_single_ray() &&
      config.users_per_sector > kMostArrayUsersPerSector) {
    throw InputError(fmt::format(
        "system.users_per_sector can be at most {}, but for the single-ray channel: one UE "
        "antenna, no feedback of weights and channel.model=flat",
        kMostArrayUsersPerSector));
  }
  // This finds what is wrong with the channel's settings before any drop begins.
  make_fading_model(config.channel, {.tx_antennas = config.link.cell.antennas,
                                     .rx_antennas = config.link.ue.antennas});
  return config;
}

}  // namespace utralab
