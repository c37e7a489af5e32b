#include "common/control/settings/link_settings.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/base/error.h"
#include "common/base/units.h"
#include "common/control/settings/cell_settings.h"
#include "common/control/settings/default_settings.h"
#include "common/control/settings/mimo_settings.h"
#include "common/control/settings/radio_carriers.h"
#include "common/control/settings/radio_profile.h"
#include "common/control/settings/study_settings.h"
#include "common/feedback/scheme.h"
#include "common/phy/physical/code_plan.h"
#include "common/phy/physical/link_timing.h"
#include "common/phy/transport/hsdsch_setup.h"

namespace utralab {
namespace {

float power_share(const Settings& settings, std::string_view key, float unset) {
  return settings.is_set(key) ? static_cast<float>(power_from_db(settings.real(key))) : unset;
}

PowerPlan make_power_plan(const Settings& settings) {
  PowerPlan plan;
  if (settings.text("service") == "dch") {
    plan.hspdsch = plan.hsscch = 0;
    plan.dpch = power_share(settings, "dpch.ec_ior_db", plan.dpch);
    if (const float left = 1 - plan.cpich - plan.pccpch; plan.dpch > left) {
      throw InputError(
          fmt::format("dpch.ec_ior_db can be at most {:.1f}, beside the CPICH and the P-CCPCH",
                      db_from_power(left)));
    }
    return plan;
  }
  plan.hspdsch = static_cast<float>(power_from_db(settings.real("hsdsch.ec_ior_db")));
  const float hsscch = power_share(settings, "hsscch.ec_ior_db", 0);
  const float dpch = power_share(settings, "dpch.ec_ior_db", 0);
  const auto hsscchs = static_cast<float>(settings.integer("cell.ues_per_tti"));
  const auto dpchs = static_cast<float>(settings.integer("cell.ues"));
  const float unset = (hsscch > 0 ? 0 : hsscchs * plan.hsscch) + (dpch > 0 ? 0 : dpchs * plan.dpch);
  const float left = 1 - plan.cpich - plan.pccpch - plan.hspdsch - hsscchs * hsscch - dpchs * dpch;
  // The two control channels give way to the HS-PDSCH, but not to less than a tenth.
  constexpr float kLeastScale = 0.1F;
  constexpr float kRounding = 0.005F;
  if (left < kLeastScale * unset - kRounding) {
    throw InputError(fmt::format(
        "the channels need {:.0f} % of the cell's power, with the CPICH and the P-CCPCH; lower "
        "hsdsch.ec_ior_db, hsscch.ec_ior_db or dpch.ec_ior_db",
        100 * (1 - left + kLeastScale * unset)));
  }
  const float scale = unset > 0 ? std::clamp(left / unset, kLeastScale, 1.0F) : 1;
  plan.hsscch = hsscch > 0 ? hsscch : scale * plan.hsscch;
  plan.dpch = dpch > 0 ? dpch : scale * plan.dpch;
  return plan;
}

CellConfig make_cell_config(const Settings& settings) {
  const int antennas = cell_antennas_from(settings);
  return {.antennas = antennas,
          .rx_antennas = settings.is_set("cell.rx_antennas") ? settings.integer("cell.rx_antennas")
                                                             : std::min(antennas, 2),
          .scrambling_code = settings.integer("cell.scrambling_code"),
          .pilot_gain = static_cast<float>(settings.real("cell.pilot_gain")),
          .pilot_code = settings.integer("cell.pilot_code"),
          .power = make_power_plan(settings),
          .ues = settings.integer("cell.ues"),
          .ues_per_tti = settings.integer("cell.ues_per_tti"),
          .scheduler = scheduler_named(settings.text("cell.scheduler"))};
}

std::string choose_scheme(const Settings& settings, int antennas) {
  if (!settings.is_set("txdiv.scheme")) {
    if (cell_selection_from(settings) != CellSelection::off && antennas > 1) return "sttd";
    return antennas == 4 ? "mode1-4" : antennas == 2 ? "mode1" : "single";
  }
  const Scheme& scheme = scheme_named(settings.text("txdiv.scheme"));
  if (scheme.antennas > antennas) {
    throw InputError(fmt::format("txdiv.scheme={} needs {} antennas, but cell.antennas is {}",
                                 scheme.name, scheme.antennas, antennas));
  }
  return std::string(scheme.name);
}

void choose_lead_and_delay(const Settings& settings, LinkConfig& config) {
  const bool delay_is_set = settings.is_set("txdiv.delay_slots");
  int& delay = config.diversity.delay_slots;
  int& lead = config.tx_lead_samples;
  if (delay_is_set) delay = settings.integer("txdiv.delay_slots");
  if (const std::optional<double> lead_us = profile_lead_us(settings)) {
    lead = static_cast<int>(std::lround(*lead_us * kSamplesPerMicrosecond));
  }
  if (config.offline.ideal_uplink) {
    lead = 0;
  } else if (settings.is_set("radio.tx_lead_us")) {
    lead =
        static_cast<int>(std::lround(settings.real("radio.tx_lead_us") * kSamplesPerMicrosecond));
  } else if (delay_is_set) {
    lead = std::min(lead, longest_lead_samples(delay));
  }
  if (!delay_is_set) delay = least_delay_slots(lead);
  if (lead > longest_lead_samples(delay)) {
    throw InputError(fmt::format(
        "txdiv.delay_slots={} allows a radio.tx_lead_us of at most {:.0f}; this lead needs a delay "
        "of at least {}",
        delay, std::floor(longest_lead_samples(delay) / kSamplesPerMicrosecond),
        least_delay_slots(lead)));
  }
}

DchConfig make_dch_config(const Settings& settings) {
  return {.slot_format = settings.integer("dch.slot_format"),
          .power_control = settings.boolean("dch.power_control"),
          .target_bler = static_cast<float>(settings.real("dch.target_bler")),
          .tpc_error_rate = settings.real("dch.tpc_error_rate")};
}

ReceiverKind receiver_named(const std::string& name) {
  if (name == "mpic") return ReceiverKind::mpic;
  if (name == "ml") return ReceiverKind::ml;
  if (name == "vblast") return ReceiverKind::vblast;
  return name == "rake" ? ReceiverKind::rake : ReceiverKind::mmse;
}

UeConfig make_ue_config(const Settings& settings) {
  const std::string& verification = settings.text("ue.verification");
  return {.antennas = settings.integer("ue.antennas"),
          .category = settings.integer("ue.category"),
          .receiver = receiver_named(settings.text("ue.receiver")),
          .verification = verification == "real"  ? Verification::real
                          : verification == "off" ? Verification::off
                                                  : Verification::ideal,
          .prediction = settings.boolean("txdiv.prediction"),
          .mpic_stages = settings.integer("ue.mpic_stages"),
          .cancellation = settings.boolean("ue.cancellation")};
}

/// Each simplification brings along those that it needs, unless they are set otherwise.
OfflineConfig make_offline_config(const Settings& settings, Venue venue) {
  OfflineConfig offline;
  offline.true_channel = settings.text("link.channel_estimate") != "real";
  offline.chip_rate = settings.is_set("link.samples_per_chip")
                          ? settings.integer("link.samples_per_chip") == 1
                          : settings.text("link.channel_estimate") == "ideal";
  offline.ideal_uplink =
      settings.is_set("link.uplink") ? settings.text("link.uplink") == "ideal" : offline.chip_rate;
  if (offline.true_channel && !offline.chip_rate &&
      cell_selection_from(settings) != CellSelection::off) {
    throw InputError("a known link.channel_estimate needs cell.selection=off");
  }
  if (offline.chip_rate && !offline.ideal_uplink) {
    throw InputError("link.samples_per_chip=1 needs link.uplink=ideal");
  }
  if (venue == Venue::radio && (offline.ideal_uplink || offline.true_channel ||
                                settings.text("ue.verification") == "ideal")) {
    throw InputError(
        "no radio can give the link.* simplifications or ue.verification=ideal; use them with "
        "utralab link or utralab sweep");
  }
  if (offline.ideal_uplink && settings.is_set("radio.tx_lead_us")) {
    throw InputError("link.uplink=ideal has no radio.tx_lead_us; set txdiv.delay_slots instead");
  }
  for (const Option& option : settings.options()) {
    const bool is_radio_flaw = option.key.starts_with("sim.") && option.key != "sim.clock";
    if (offline.chip_rate && is_radio_flaw && is_changed(settings, option.key)) {
      throw InputError(
          fmt::format("link.samples_per_chip=1 has no radio for {} to act on", option.key));
    }
  }
  if (offline.ideal_uplink && !settings.boolean("channel.uplink")) {
    throw InputError("channel.uplink=false cannot cut link.uplink=ideal");
  }
  return offline;
}

void check_fixed_format(const LinkConfig& config) {
  const HsdschSetup setup(config);
  if (setup.fixed == nullptr) return;
  const HsdschFormat& format = setup.fixed->format;
  if (format.codes > setup.category.max_codes ||
      format.block_bits > setup.category.max_block_bits ||
      format.modulation > setup.category.max_modulation ||
      setup.fixed->inter_tti < setup.category.min_inter_tti) {
    throw InputError(
        fmt::format("hsdsch.fixed={} is beyond ue.category={}; category 14 has them all",
                    setup.fixed->name, config.ue.category));
  }
  if (const int codes = CodePlan(config.cell).hs_codes; format.codes > codes) {
    throw InputError(fmt::format("hsdsch.fixed={} needs {} codes, but cell.pilot_code={} leaves {}",
                                 setup.fixed->name, format.codes, config.cell.pilot_code, codes));
  }
}

}  // namespace

DiversityConfig make_diversity_config(const Settings& settings) {
  return {.feedback_error_rate = settings.real("txdiv.feedback_error_rate"),
          .subarray_format = settings.integer("txdiv.subarray_format"),
          .eigenbeams = settings.integer("txdiv.eigenbeams"),
          .eigen_slow_bits = settings.integer("txdiv.eigen_slow_bits"),
          .eigen_forgetting = settings.real("txdiv.eigen_forgetting"),
          .flip_frames = settings.integer("txdiv.flip_frames")};
}

LinkConfig make_link_config(const Settings& given, Venue venue) {
  const Settings settings = with_implied_defaults(given);
  LinkConfig config;
  config.seed = settings.long_integer("seed");
  config.service = settings.text("service") == "dch" ? Service::dch : Service::hsdsch;
  config.traffic = settings.text("traffic") == "ip" ? Traffic::ip : Traffic::test;
  config.cell_selection = cell_selection_from(settings);
  config.offline = make_offline_config(settings, venue);
  config.dch = make_dch_config(settings);
  config.cell = make_cell_config(settings);
  config.cell.ocns = settings.boolean("cell.ocns");
  config.cell.pair_phasing = settings.boolean("cell.pair_phasing");
  config.diversity = make_diversity_config(settings);
  config.diversity.scheme = choose_scheme(settings, config.cell.antennas);
  choose_lead_and_delay(settings, config);
  if (settings.text("hsdsch.fixed") != "off")
    config.hsdsch.fixed_format = settings.text("hsdsch.fixed");
  config.hsdsch.target_bler = static_cast<float>(settings.real("hsdsch.target_bler"));
  config.ue = make_ue_config(settings);
  config.uplink.target_sir_db = static_cast<float>(settings.real("uplink.target_sir_db"));
  const Carriers carriers = carriers_from(settings);
  config.downlink_hz = carriers.downlink.hz;
  config.uplink_hz = carriers.uplink.hz;
  if (settings.text("hsdsch.mimo") == "dual-stream") config.hsdsch.mimo = MimoMode::dual_stream;
  config.hsdpcch = make_hsdpcch_config(settings);
  apply_study_settings(settings, config);
  check_dual_stream(config);
  check_fixed_format(config);
  check_cell_selection(config);
  check_ues(settings, config, venue);
  return config;
}

}  // namespace utralab
