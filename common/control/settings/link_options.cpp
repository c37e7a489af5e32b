// The table of link_settings.h.
#include <fmt/core.h>

#include "common/base/units.h"
#include "common/control/settings/conditions.h"
#include "common/control/settings/default_settings.h"
#include "common/control/settings/link_settings.h"
#include "common/control/settings/study_settings.h"
#include "common/feedback/registry.h"
#include "common/phy/physical/link_timing.h"
#include "common/phy/physical/scrambling_code.h"
#include "common/phy/transport/hsdsch_setup.h"

namespace utralab {
namespace {

constexpr int kLongestFeedbackDelaySlots = 30;
constexpr double kShortestLeadUs = 100;

template <class Range>
Choices names_in(const Range& range, std::vector<std::string> names = {}) {
  for (const auto& item : range) names.emplace_back(item.name);
  return {names};
}

/// The delay also sets the lead, where that of the radio would be too long for it.
Condition delay_has_an_effect() {
  Condition condition = when::fbi_in_use();
  condition.holds = [fbi_in_use = condition.holds](const Settings& settings) {
    if (!settings.is_set("txdiv.delay_slots")) return true;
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
  std::vector<std::string> doubts = try_registered_scheme(scheme, make_diversity_config(run.used));
  if (scheme.name == "single" && run.used.integer("cell.antennas") > 1 &&
      !run.given.is_set("cell.antennas")) {
    doubts.emplace_back(
        "txdiv.scheme=single keeps the pilots and the common channels of a four-antenna cell, "
        "which "
        "cost it up to half its goodput; for a one-antenna baseline, set cell.antennas=1");
  }
  return doubts;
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
      {"cell.ocns",
       BooleanType{},
       "true",
       "OCNS, which stands for other users, fills the power that the channels leave. With false "
       "the "
       "cell sends less than Ior, to which channel.geometry_db still refers.",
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
       "and dual-stream, utralab system takes eigen-select. With code-reuse, punctured, or "
       "cell.selection on 2 "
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
       Choices{with_study_mcs_names(
           names_in(cqi_reference_channels(), names_in(fixed_reference_channels(), {"off"}).names)
               .names)},
       "off",
       "A fixed reference channel of TS 25.101, the format of a CQI of category 10, or an MCS of "
       "TR 25.848, in place of adaptive "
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
      {"ue.cancellation",
       BooleanType{},
       "true",
       "The UE subtracts the pilots, the common channels, OCNS and other UEs' DPCHs where their "
       "echoes matter, and chooses its weights for the SINR that is left.",
       {use::kCores, {when::is_not("ue.receiver", {"rake", "mpic"})}}},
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
      {"link.channel_estimate", Choices{{"real", "known", "ideal"}}, "real",
       "Offline only. known gives the UE the true channel, and changes nothing else. ideal also "
       "implies one sample a chip and the ideal uplink, as the papers assume.",
       offline},
      {"link.capacity",
       BooleanType{},
       "false",
       "Adds the figure capacity_mbps: the channel's Shannon capacity, with water-filling over "
       "frequency and antennas.",
       {use::kLink}},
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

}  // namespace utralab
