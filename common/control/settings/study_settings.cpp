#include "common/control/settings/study_settings.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "common/base/error.h"
#include "common/control/settings/cell_settings.h"
#include "common/control/settings/conditions.h"
#include "common/control/settings/default_settings.h"
#include "common/feedback/scheme.h"
#include "common/phy/study/study_signalling.h"

namespace utralab {
namespace {

/// In the order of their enumerations.
constexpr std::array<std::string_view, 4> kHarqNames{"off", "chase", "partial-ir", "full-ir"};
constexpr std::array<std::string_view, 3> kFormatChoiceNames{"ue-format", "ue-quality",
                                                             "power-control"};
constexpr std::string_view kMcsPrefix = "mcs";

template <class Enum>
Enum study_choice(std::span<const std::string_view> names, std::string_view name) {
  return static_cast<Enum>(std::ranges::find(names, name) - names.begin());
}

int fixed_study_mcs(const Settings& settings) {
  const std::string& fixed = settings.text("hsdsch.fixed");
  return fixed.starts_with(kMcsPrefix) ? fixed.back() - '0' : 0;
}

unsigned mcs_mask_of(const std::string& digits) {
  if (digits.empty() || digits.find_first_not_of("1234567") != std::string::npos) {
    throw InputError("study.mcs_set takes digits from 1 to 7, such as 23567");
  }
  unsigned mask = 0;
  for (const char digit : digits) mask |= 1U << (digit - '0');
  return mask;
}

void require_for_study(bool holds, std::string_view setting, std::string_view need) {
  if (!holds) throw InputError(fmt::format("{} needs {}", setting, need));
}

/// What selects the study's channel, as the user wrote it; empty for the standard's.
std::string study_selector(const Settings& settings) {
  const std::string& mimo = settings.text("hsdsch.mimo");
  if (mimo == "code-reuse" || mimo == "punctured") return "hsdsch.mimo=" + mimo;
  if (fixed_study_mcs(settings) != 0) return "hsdsch.fixed=" + settings.text("hsdsch.fixed");
  return settings.is_set("hsdsch.variant") && settings.text("hsdsch.variant") == "study"
             ? "hsdsch.variant=study"
             : "";
}

void refuse_without_study(const Settings& settings) {
  for (const Option& option : settings.options()) {
    require_for_study(!option.key.starts_with("study.") || !is_changed(settings, option.key),
                      option.key, "hsdsch.variant=study");
  }
}

/// The formats, HARQ and link adaptation.
StudyConfig make_study_config(const Settings& settings) {
  const auto real = [&](std::string_view key) { return static_cast<float>(settings.real(key)); };
  StudyConfig study;
  study.fixed_mcs = fixed_study_mcs(settings);
  study.mcs_mask = mcs_mask_of(settings.text("study.mcs_set"));
  if (settings.is_set("study.code_rate")) {
    require_for_study(study.fixed_mcs != 0, "study.code_rate", "hsdsch.fixed=mcs1 to mcs7");
    study.code_rate = settings.real("study.code_rate");
  }
  study.codes = settings.integer("study.codes");
  study.tti_slots =
      settings.boolean("study.variable_tti") ? 0 : settings.integer("study.tti_slots");

  study.harq = study_choice<HarqScheme>(kHarqNames, settings.text("study.harq"));
  study.separate_mapping = settings.boolean("study.separate_mapping");
  if (settings.is_set("study.harq_processes")) {
    study.harq_processes = settings.integer("study.harq_processes");
  }
  study.harq_tied_to_frame = settings.text("study.harq_timing") == "frame";
  require_for_study(!study.harq_tied_to_frame || study.tti_slots > 0, "study.harq_timing=frame",
                    "study.variable_tti=false");
  study.max_transmissions = settings.integer("study.max_transmissions");

  study.choice =
      study_choice<FormatChoice>(kFormatChoiceNames, settings.text("study.format_choice"));
  study.outer_loop = settings.boolean("study.outer_loop");
  study.target_bler = real("hsdsch.target_bler");
  study.tpc_weight = real("study.tpc_weight");
  study.prediction = settings.boolean("study.cqi_prediction");
  study.measurement_error_db = real("study.measurement_error_db");
  study.report_error_rate = settings.real("study.report_error_rate");
  study.ack_error_rate = settings.real("study.ack_error_rate");
  study.report_delay_slots = settings.integer("study.report_delay_slots");
  return study;
}

/// With one stream these would do nothing.
void refuse_without_code_reuse(const Settings& settings) {
  constexpr std::string_view kNeed = "hsdsch.mimo=code-reuse";
  const std::string& receiver = settings.text("ue.receiver");
  require_for_study(receiver != "ml" && receiver != "vblast", "ue.receiver=" + receiver, kNeed);
  for (const char* key :
       {"study.streams", "study.stream_power", "study.stream_order", "study.stream_cancellation"}) {
    require_for_study(!is_changed(settings, key), key, kNeed);
  }
}

void apply_code_reuse(const Settings& settings, LinkConfig& config) {
  constexpr std::string_view kName = "hsdsch.mimo=code-reuse";
  StudyConfig& study = config.study;
  study.streams = reused_streams_from(settings);
  require_for_study(study.streams <= std::min(config.cell.antennas, config.ue.antennas), kName,
                    fmt::format("{} or more cell.antennas and ue.antennas", study.streams));
  require_for_study(config.ue.receiver != ReceiverKind::mpic, kName,
                    "a ue.receiver other than mpic");

  if (!settings.is_set("txdiv.scheme")) config.diversity.scheme = "sttd";
  require_for_study(!study.stream_power || !scheme_named(config.diversity.scheme).is_closed_loop(),
                    "study.stream_power", "the FBI field, and so txdiv.scheme=sttd or single");
  study.fixed_stream_order = settings.is_set("study.stream_order")
                                 ? settings.text("study.stream_order") == "fixed"
                                 : study.stream_power;
}

void apply_punctured(const Settings& settings, LinkConfig& config) {
  constexpr std::string_view kName = "hsdsch.mimo=punctured";
  config.study.punctured = true;
  require_for_study(config.cell.antennas > 1, kName, "cell.antennas=2 or 4");
  if (!settings.is_set("txdiv.scheme")) config.diversity.scheme = "sttd";
  require_for_study(config.diversity.scheme == "sttd", kName, "txdiv.scheme=sttd");
  const int mcs = config.study.fixed_mcs;
  require_for_study(mcs == 0 || punctured_mcs(mcs).code_rate > 0, kName,
                    "hsdsch.fixed=mcs5 or lower: 64QAM cannot double the others");
}

void check_study_formats(const LinkConfig& config) {
  const StudySetup setup(config.study, config.tx_lead_samples);
  for (const int mcs : setup.fastest_first()) {
    const HsdschFormat format = setup.format(mcs, config.study.codes, 0);
    if (format.block_bits < kMinBlockBits ||
        !is_codable(format, whole_code_word_bits(format.block_bits))) {
      throw InputError(fmt::format(
          "MCS {} would have only {} bits in a TTI; raise study.codes or study.tti_slots", mcs,
          format.block_bits));
    }
  }
  if (const int left = CodePlan(config.cell).hs_codes;
      left < StudyCodes::columns_needed(config.study.codes)) {
    throw InputError(fmt::format("cell.pilot_code={} leaves room for study.codes={}",
                                 config.cell.pilot_code,
                                 2 * (left - StudyCodes::columns_needed(0))));
  }
}

/// A system simulation takes study.NAME only as the default of system.NAME.
Condition not_overridden_in_system(const std::string& name) {
  return {"no other system." + name,
          [name](const Settings& settings) {
            return settings.real("system." + name) == settings.real("study." + name);
          },
          use::kSystem};
}

}  // namespace

Options study_options() {
  const RealRange share{0, 1};
  const Condition study = when::is("hsdsch.variant", {"study"});
  const auto with = [&](std::vector<Condition> conditions) {
    conditions.insert(conditions.begin(), study);
    return Scope{use::kAll, conditions};
  };
  const Condition adaptive = when::is("hsdsch.fixed", {"off"});
  const Condition reports = when::is_not("study.format_choice", {"power-control"});
  const Condition code_reuse = when::is("hsdsch.mimo", {"code-reuse"});
  const Scope vblast = with({code_reuse, when::is("ue.receiver", {"vblast"})});
  const Options options{
      {"hsdsch.variant", Choices{{"standard", "study"}}, std::nullopt,
       "study is the HS-DSCH of TR 25.848, which the study.* keys shape. Unset, it is standard, "
       "unless hsdsch.fixed or hsdsch.mimo names something of the study."},
      {"study.codes", IntegerRange{1, kStudyCodes}, "20", "HS-PDSCH codes, at SF32.", with({})},
      {"study.tti_slots", IntegerChoices{{1, 3, 5, 15}}, "5", "Length of a TTI.",
       with({when::is("study.variable_tti", {"false"})})},
      {"study.variable_tti", BooleanType{}, "false",
       "Every block has the same size, and lasts as many slots as its MCS needs.", with({})},
      {"study.mcs_set", TextType{}, "1234567", "The MCS that adaptation may use.",
       with({adaptive})},
      {"study.code_rate", RealRange{0.25, 0.8}, std::nullopt,
       "With hsdsch.fixed=mcs1 to mcs7: a code rate in place of that MCS's own.", with({})},
      {"study.harq", Choices{{kHarqNames.begin(), kHarqNames.end()}}, "chase",
       "What a retransmission holds. With off it is a repeat that the UE does not combine.",
       with({})},
      {"study.separate_mapping",
       BooleanType{},
       "false",
       "Systematic and parity bits never share a symbol, and the UE combines the systematic "
       "symbols of a lone stream before it demodulates.",
       {use::kCores, {study}}},
      {"study.harq_processes", IntegerRange{1, kMaxStudyProcesses}, std::nullopt,
       "N of N-channel stop-and-wait. Unset, it is the fewest that fill the round trip.", with({})},
      {"study.harq_timing", Choices{{"asynchronous", "frame"}}, "asynchronous",
       "With frame, the TTI's number tells its HARQ process, which is not signalled.", with({})},
      {"study.max_transmissions", IntegerRange{1, 32}, "4", "Of one block.", with({})},
      {"study.format_choice", Choices{{kFormatChoiceNames.begin(), kFormatChoiceNames.end()}},
       "ue-quality",
       "The UE reports an MCS, or its channel quality, or the Node B goes by the TPC commands "
       "alone.",
       with({})},
      {"study.outer_loop", BooleanType{}, "true",
       "The Node B shifts the quality to hold hsdsch.target_bler. ue-format has no such loop.",
       with({adaptive, when::is_not("study.format_choice", {"ue-format"})})},
      {"study.tpc_weight", share, "0",
       "Weight of the TPC commands since a report, which correct it; power-control has no reports. "
       "The study has 0.9375.",
       with({adaptive, reports})},
      {"study.cqi_prediction", BooleanType{}, "false",
       "The UE reports the quality that it expects when the report is used.", with({reports})},
      {"study.measurement_error_db", RealRange{0, 10}, "0",
       "Standard deviation of a Gaussian error on each quality that the UE measures for a report.",
       with({reports, not_overridden_in_system("measurement_error_db")})},
      {"study.report_error_rate", share, "0", "Share of the reports that the Node B discards.",
       with({adaptive, reports, not_overridden_in_system("report_error_rate")})},
      {"study.ack_error_rate", share, "0", "Share of the ACKs that the Node B takes for NACKs.",
       with({not_overridden_in_system("ack_error_rate")})},
      {"study.report_delay_slots", IntegerRange{0, kLongestReportDelaySlots}, "0",
       "How long the Node B holds each report back, on top of the link's own delay.", with({})},
      {"study.streams", IntegerChoices{{2, 4}}, std::nullopt,
       "Streams of code-reuse. Unset, it is the lesser of cell.antennas and ue.antennas.",
       with({code_reuse})},
      {"study.stream_power", BooleanType{}, "false",
       "With code-reuse, the UE asks for each stream's power in the FBI field.",
       with({code_reuse})},
      {"study.stream_order", Choices{{"best-first", "fixed"}}, std::nullopt,
       "With code-reuse, the order in which vblast takes the streams. Unset, it is fixed with "
       "study.stream_power, "
       "and otherwise best-first.",
       vblast},
      {"study.stream_cancellation", BooleanType{}, "true",
       "With code-reuse, whether the UE can cancel streams. Without it, vblast is a linear MMSE "
       "detector.",
       vblast},
  };
  return within({use::kCores | use::kSystem, {when::hsdsch()}}, options);
}

std::vector<std::string> with_study_mcs_names(std::vector<std::string> names) {
  for (int mcs = 1; mcs <= kStudyMcsCount; ++mcs)
    names.push_back(fmt::format("{}{}", kMcsPrefix, mcs));
  return names;
}

int reused_streams_from(const Settings& settings) {
  if (settings.is_set("study.streams")) return settings.integer("study.streams");
  return std::max(std::min(cell_antennas_from(settings), settings.integer("ue.antennas")), 2);
}

void apply_study_settings(const Settings& settings, LinkConfig& config) {
  const std::string& mimo = settings.text("hsdsch.mimo");
  if (mimo != "code-reuse") refuse_without_code_reuse(settings);
  const std::string selector = study_selector(settings);
  if (selector.empty()) return refuse_without_study(settings);

  require_for_study(
      !settings.is_set("hsdsch.variant") || settings.text("hsdsch.variant") == "study", selector,
      "hsdsch.variant=study");
  require_for_study(config.service == Service::hsdsch, selector, "service=hsdsch");
  require_for_study(config.traffic == Traffic::test, selector, "traffic=test");
  require_for_study(mimo != "dual-stream", selector, "a hsdsch.mimo other than dual-stream");
  config.hsdsch.variant = HsdschVariant::study;
  config.study = make_study_config(settings);
  require_for_study(config.study.fixed_mcs != 0 || config.hsdsch.fixed_format.empty(), selector,
                    "hsdsch.fixed=off, or mcs1 to mcs7");
  config.hsdsch.fixed_format.clear();
  const HsdpcchConfig& hsdpcch = config.hsdpcch;
  require_for_study(
      hsdpcch.feedback_cycle_subframes == 1 && hsdpcch.ack_repetitions == 1 && !hsdpcch.preamble,
      selector, "an HS-DPCCH with a feedback cycle of 2 ms, no repetition and no preamble");

  config.study.stream_power = settings.boolean("study.stream_power");
  config.study.ue_cancels_streams = settings.boolean("study.stream_cancellation");
  if (mimo == "code-reuse") {
    config.hsdsch.mimo = MimoMode::code_reuse;
    apply_code_reuse(settings, config);
  }
  if (mimo == "punctured") {
    config.hsdsch.mimo = MimoMode::punctured;
    apply_punctured(settings, config);
  }
  check_study_formats(config);
}

}  // namespace utralab
