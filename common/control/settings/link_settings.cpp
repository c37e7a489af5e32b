#include "common/control/settings/link_settings.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/base/error.h"
#include "common/base/units.h"
#include "common/control/settings/cell_settings.h"
#include "common/control/settings/conditions.h"
#include "common/control/settings/default_settings.h"
#include "common/control/settings/mimo_settings.h"
#include "common/control/settings/radio_carriers.h"
#include "common/control/settings/radio_profile.h"
#include "common/control/settings/study_settings.h"
#include "common/feedback/registry.h"
#include "common/feedback/scheme.h"
#include "common/phy/physical/code_plan.h"
#include "common/phy/physical/link_timing.h"
#include "common/phy/physical/scrambling_code.h"
#include "common/phy/transport/hsdsch_setup.h"

namespace utralab {
namespace {

constexpr int kLongestFeedbackDelaySlots = 30;
constexpr double kShortestLeadUs = 100;
constexpr double kSamplesPerMicrosecond = kSampleRateHz / 1e6;

template <class Range>
Choices names_in(const Range& range, std::vector<std::string> names = {}) {
  for (const auto& item : range) names.emplace_back(item.name);
  return {names};
}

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
    // The chains' phases can leave the Release 99 pairs with one stream, but not two eigenbeams.
    if (antennas == 4 && settings.text("hsdsch.mimo") == "dual-stream") return "eigen-select";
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

/// All but the scheme and the delay, which depend on other settings.
DiversityConfig make_diversity_config(const Settings& settings) {
  return {.feedback_error_rate = settings.real("txdiv.feedback_error_rate"),
          .subarray_format = settings.integer("txdiv.subarray_format"),
          .eigenbeams = settings.integer("txdiv.eigenbeams"),
          .eigen_slow_bits = settings.integer("txdiv.eigen_slow_bits"),
          .eigen_forgetting = settings.real("txdiv.eigen_forgetting"),
          .flip_frames = settings.integer("txdiv.flip_frames")};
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
          .mpic_stages = settings.integer("ue.mpic_stages")};
}

/// Each simplification brings along those that it needs, unless they are set otherwise.
OfflineConfig make_offline_config(const Settings& settings, Venue venue) {
  OfflineConfig offline;
  offline.true_channel = settings.text("link.channel_estimate") == "ideal";
  offline.chip_rate = settings.is_set("link.samples_per_chip")
                          ? settings.integer("link.samples_per_chip") == 1
                          : offline.true_channel;
  offline.ideal_uplink =
      settings.is_set("link.uplink") ? settings.text("link.uplink") == "ideal" : offline.chip_rate;
  if (offline.true_channel && !offline.chip_rate) {
    throw InputError("link.channel_estimate=ideal needs link.samples_per_chip=1");
  }
  if (offline.chip_rate && !offline.ideal_uplink) {
    throw InputError("link.samples_per_chip=1 needs link.uplink=ideal");
  }
  if (venue == Venue::radio &&
      (offline.ideal_uplink || settings.text("ue.verification") == "ideal")) {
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

/// The delay also sets the lead, where that of the radio would be too long for it.
Condition delay_has_an_effect() {
  Condition condition = when::fbi_in_use();
  condition.holds = [fbi_in_use = condition.holds](const Settings& settings) {
    const double longest_us =
        longest_lead_samples(settings.integer("txdiv.delay_slots")) / kSamplesPerMicrosecond;
    return fbi_in_use(settings) || is_changed(settings, "radio.profile") ||
           (settings.is_set("radio.tx_lead_us") &&
            settings.real("radio.tx_lead_us") > longest_us - 1);
  };
  return condition;
}

std::vector<std::string> doubts_of_pilot_gain(const SettingsInUse& run) {
  constexpr double kLeastSureGain = 0.5;  // At 0.4, some draws of the chains' phases hide the cell.
  const double g = run.used.real("cell.pilot_gain");
  if (g >= kLeastSureGain || (run.use & use::kCores) == 0) return {};
  return {
      fmt::format("cell.pilot_gain={} leaves the Release 99 pilot {:.1f} dB of the cell's power; a "
                  "UE that has only that one, as with a scheme for one or two antennas, may never "
                  "find the cell below a gain of {}",
                  g, db_from_power(PowerPlan().cpich * g * g / (g * g + 1)), kLeastSureGain)};
}

std::vector<std::string> doubts_of_scheme(const SettingsInUse& run) {
  const Scheme& scheme = scheme_named(run.used.text("txdiv.scheme"));
  return try_registered_scheme(scheme, make_diversity_config(run.used));
}

}  // namespace

Options link_options() {
  constexpr Uses kModels = use::kCores | use::kSystem;
  constexpr Uses kScans = use::kScanFile | use::kScanRadio;
  const Condition four_antennas = when::only_in(kModels, when::is("cell.antennas", {"4"}));
  const Scope eigenbeams{kModels, {when::scheme_is({"eigen-select", "eigen-combine", "auto"})}};
  const Condition dch = when::is("service", {"dch"});
  const Scope controlled_dch{use::kCores, {dch, when::is("dch.power_control", {"true"})}};
  const Scope hsdsch{kModels, {when::hsdsch()}};
  // In a system simulation these take the lead away, which shortens the round trip.
  const Scope offline{use::kLink | use::kSystem};
  const IntegerChoices antennas{{1, 2, 4}};
  const RealRange share_db{-40, 0};
  return {
      {"cell.antennas",
       antennas,
       "4",
       "The Node B's transmit antennas. A scheme that needs fewer uses them in Release 99 pairs.",
       {kModels | use::kChannel | use::kCalibrate}},
      {"cell.rx_antennas",
       antennas,
       std::nullopt,
       "The Node B's receive antennas. Unset, it is 2, or 1 in a one-antenna cell.",
       {use::kCores | use::kCalibrate, {when::real_uplink()}}},
      {"cell.scrambling_code",
       IntegerRange{0, kPrimaryScramblingCodes - 1},
       "0",
       "Primary scrambling code. The UE finds it by search.",
       {use::kCores}},
      {"cell.pair_phasing",
       BooleanType{},
       "true",
       "With four antennas, turns the second and fourth by 180 degrees while the common channels "
       "seem to lie in a null, as they can on cables.",
       {use::kCores, {four_antennas, when::is("link.samples_per_chip", {"2"})}}},
      {"cell.pilot_gain",
       RealRange{0.1, 10},
       "1",
       "g of the four-antenna CPICH: the Release 99 code's amplitude over the second code's.",
       {use::kCores | kScans, {four_antennas}},
       doubts_of_pilot_gain},
      {"cell.pilot_code",
       IntegerRange{2, 255},
       "2",
       "Second SF256 code of the four-antenna CPICH. From 16 on it takes HS-PDSCH codes away.",
       {kModels | kScans, {four_antennas}}},
      {"txdiv.scheme",
       names_in(schemes()),
       std::nullopt,
       "Transmit diversity. Unset, it is mode1-4, mode1 or single, for 4, 2 or 1 antennas; with 4 "
       "and dual-stream it is eigen-select. With code-reuse, punctured, or cell.selection on 2 "
       "antennas it is sttd.",
       {kModels},
       doubts_of_scheme},
      {"txdiv.delay_slots",
       IntegerRange{1, kLongestFeedbackDelaySlots},
       std::nullopt,
       "Slots from a feedback bit to the pilots that follow it. The standard allows 1 or 2. Unset, "
       "it is the least that radio.tx_lead_us permits.",
       {kModels, {delay_has_an_effect()}}},
      {"txdiv.feedback_error_rate",
       RealRange{0, 1},
       "0",
       "Share of the FBI bits that the Node B inverts, on top of the uplink's own errors.",
       {kModels, {when::fbi_in_use()}}},
      {"txdiv.flip_frames",
       IntegerChoices{{0, 4, 8, 16, 32, 64}},
       "0",
       "For the step test: the Node B inverts one antenna's phase whenever the SFN is a multiple "
       "of this. 0 never does.",
       {use::kCores}},
      {"txdiv.subarray_format",
       IntegerChoices{{1, 2, 3}},
       "3",
       "Feedback of subarray: 1 is all fast bits, 2 all slow, and 3 has three slow bits a frame.",
       {kModels, {when::scheme_is({"subarray"})}}},
      {"txdiv.eigenbeams", IntegerChoices{{2, 4}}, "2",
       "Beams that eigen-select and eigen-combine work with.", eigenbeams},
      {"txdiv.eigen_slow_bits", IntegerChoices{{1, 3}}, "3",
       "FBI bits in each frame that carry eigenbeams. Two beams take 111 bits.", eigenbeams},
      {"txdiv.eigen_forgetting", RealRange{0.5, 0.9999}, "0.999",
       "Share of the eigenbeams' long-term covariance that is kept from one frame to the next.",
       eigenbeams},
      {"txdiv.prediction",
       BooleanType{},
       "false",
       "The UE chooses the weights for the channel as it will be after the feedback delay.",
       {use::kCores, {when::either(when::closed_loop(), when::is("cell.selection", {"fast"}))}}},
      {"service",
       Choices{{"hsdsch", "dch"}},
       "hsdsch",
       "What the link carries: the HS-DSCH, or the 12.2 kbit/s DCH alone.",
       {kModels}},
      {"dch.slot_format",
       IntegerChoices{{10, 11}},
       "11",
       "DPCH slot format: 11 has a TFCI, and 10 has two more data bits.",
       {use::kCores, {dch}}},
      {"dch.power_control",
       BooleanType{},
       "true",
       "false holds the DCH at dpch.ec_ior_db.",
       {use::kCores, {dch}}},
      {"dch.target_bler", RealRange{0.001, 0.5}, "0.01",
       "Block error rate that the DCH's outer loop aims at.", controlled_dch},
      {"dch.tpc_error_rate", RealRange{0, 1}, "0",
       "Share of the UE's TPC commands that the Node B inverts, on top of the uplink's own "
       "errors.",
       controlled_dch},
      {"hsdsch.ec_ior_db", share_db, "-2", "Power of all HS-PDSCH codes, as a share of the cell's.",
       hsdsch},
      {"hsdsch.fixed",
       Choices{with_study_mcs_names(names_in(fixed_reference_channels(), {"off"}).names)}, "off",
       "A fixed reference channel of TS 25.101, or an MCS of TR 25.848, in place of adaptive "
       "modulation and coding.",
       hsdsch},
      {"hsdsch.mimo", Choices{{"off", "dual-stream", "code-reuse", "punctured"}}, "off",
       "dual-stream is the MIMO of Release 7, for a ue.category of 15 or more. code-reuse and "
       "punctured are the schemes of TR 25.848 6.5.",
       hsdsch},
      {"hsdsch.target_bler",
       RealRange{0.01, 0.5},
       "0.1",
       "Share of first transmissions that the outer loop lets fail.",
       {kModels,
        {when::hsdsch(), when::is("hsdsch.fixed", {"off"}), when::is("study.outer_loop", {"true"}),
         when::is_not("study.format_choice", {"ue-format"})}}},
      {"hsscch.ec_ior_db",
       share_db,
       std::nullopt,
       "Power of the HS-SCCH. Unset, it is -10, or less where the HS-PDSCH needs the room.",
       {use::kCores, {when::hsdsch()}}},
      {"dpch.ec_ior_db",
       share_db,
       std::nullopt,
       "Power of the DPCH, or its first power under power control. Unset, it is -12, or less where "
       "the HS-PDSCH needs the room.",
       {use::kCores}},
      {"ue.antennas",
       antennas,
       "1",
       "The UE's receive antennas. Unset, code-reuse and punctured have 2.",
       {kModels | use::kChannel | use::kScanRadio | use::kCalibrate}},
      {"ue.category",
       IntegerRange{1, kUeCategories},
       "14",
       "HS-DSCH category of TS 25.306.",
       {kModels, {when::hsdsch(), when::standard_hsdsch()}}},
      {"ue.receiver",
       Choices{{"rake", "mmse", "mpic", "ml", "vblast"}},
       "mmse",
       "A rake, the MMSE chip equaliser, or a rake with the multipath interference canceller. ml "
       "and vblast follow the equaliser with a detector of streams. Only code-reuse takes them, "
       "and it has one of them unless this is set.",
       {kModels, {when::only_in(use::kSystem, when::is("hsdsch.mimo", {"code-reuse"}))}}},
      {"ue.mpic_stages",
       IntegerRange{1, 4},
       "4",
       "The stages of ue.receiver=mpic.",
       {use::kCores, {when::is("ue.receiver", {"mpic"})}}},
      {"ue.verification",
       Choices{{"real", "off", "ideal"}},
       "real",
       "How the UE learns the applied weights: from the dedicated pilots, by trusting its own "
       "feedback, or (offline only) from the Node B.",
       {use::kCores, {when::closed_loop()}}},
      {"link.uplink", Choices{{"real", "ideal"}}, std::nullopt,
       "Offline only. ideal passes the uplink's bits at once, with only the stated error rates and "
       "no lead. Unset, it is real, or ideal at one sample a chip.",
       offline},
      {"link.samples_per_chip", IntegerChoices{{1, 2}}, std::nullopt,
       "Offline only. 1 runs a chip-spaced channel with no pulse, and gives the UE its timing. "
       "Unset, it is 2, or 1 with ideal estimates.",
       offline},
      {"link.channel_estimate", Choices{{"real", "ideal"}}, "real",
       "Offline only. ideal gives the UE the true channel.", offline},
      {"uplink.target_sir_db",
       RealRange{-10, 30},
       "10",
       "Es/N0 of a DPCCH bit that the uplink's power control aims at.",
       {use::kCores, {when::real_uplink()}}},
      {"radio.tx_lead_us",
       RealRange{kShortestLeadUs, kLongestLeadSamples / kSamplesPerMicrosecond},
       std::nullopt,
       "How far ahead samples are handed to the radio. Unset, it is the profile's, or 1000, "
       "cut to what txdiv.delay_slots allows.",
       {kModels}},
  };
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
