#include "common/control/settings/mimo_settings.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "common/base/error.h"
#include "common/control/settings/conditions.h"
#include "common/phy/transport/hsdpcch_schedule.h"
#include "common/phy/transport/ue_category.h"

namespace utralab {
namespace {

constexpr int kSubframeMs = 2;

struct ReportPattern {
  std::string_view name;
  int type_a_reports;
  int reports;
};
constexpr std::array<ReportPattern, 6> kReportPatterns{
    {{"1/2", 1, 2}, {"2/3", 2, 3}, {"3/4", 3, 4}, {"4/5", 4, 5}, {"9/10", 9, 10}, {"1/1", 1, 1}}};

constexpr std::array<CqiCodeChoice, 5> kCqiCodes{{
    {"20-5", HsdpcchFormat::rel7, CqiType::plain},
    {"rel7-20-10", HsdpcchFormat::rel7, CqiType::a},
    {"rel7-20-7", HsdpcchFormat::rel7, CqiType::b},
    {"proposal-20-10", HsdpcchFormat::proposal, CqiType::a},
    {"proposal-20-7", HsdpcchFormat::proposal, CqiType::b},
}};

template <class Rows>
Choices row_names(const Rows& rows) {
  Choices choices;
  for (const auto& row : rows) choices.names.emplace_back(row.name);
  return choices;
}

}  // namespace

Options mimo_options() {
  const IntegerRange repetitions{1, kMostHsdpcchRepetitions};
  const Scope standard{use::kCores, {when::hsdsch(), when::standard_hsdsch()}};
  const Condition dual_stream = when::is("hsdsch.mimo", {"dual-stream"});
  return {
      {"hsdpcch.format",
       Choices{{"rel7", "proposal"}},
       "rel7",
       "The words and CQI table for two streams: those of Release 7, or of the RAN1 proposal "
       "before it. Without MIMO the two are the same.",
       {use::kCores | use::kSystem, {dual_stream}}},
      {"hsdpcch.feedback_cycle_ms", IntegerChoices{{2, 4, 8, 10, 16, 20, 32, 40, 64, 80, 160}}, "2",
       "Time from one CQI report to the next.", standard},
      {"hsdpcch.cqi_repetitions", repetitions, "1",
       "Subframes that carry each CQI report. They must fit in the feedback cycle.", standard},
      {"hsdpcch.ack_repetitions",
       repetitions,
       "1",
       "Subframes that carry each ACK or NACK. The UE receives in only one of so many.",
       {use::kCores | use::kSystem, standard.conditions}},
      {"hsdpcch.preamble", BooleanType{}, "false",
       "The UE sends PRE before its answers and POST after them.", standard},
      {"hsdpcch.type_a_ratio",
       row_names(kReportPatterns),
       "1/1",
       "N/M: with dual-stream, N of each M reports may ask for two blocks, and the rest are for "
       "one.",
       {use::kCores, {dual_stream}}},
      {"cqi_code.name",
       row_names(kCqiCodes),
       "20-5",
       "For a campaign of kind cqi-code: the block code.",
       {use::kCqiCode}},
      {"cqi_code.eb_n0_db",
       RealRange{-20, 20},
       std::nullopt,
       "For a campaign of kind cqi-code: Eb/N0 of an information bit. Unset, the run finds the one "
       "for 1 % word errors.",
       {use::kCqiCode}},
  };
}

HsdpcchConfig make_hsdpcch_config(const Settings& settings) {
  const int cycle_ms = settings.integer("hsdpcch.feedback_cycle_ms");
  const int cqi_repetitions = settings.integer("hsdpcch.cqi_repetitions");
  if (cycle_ms < kSubframeMs * cqi_repetitions) {
    throw InputError(
        fmt::format("hsdpcch.cqi_repetitions={} needs a hsdpcch.feedback_cycle_ms of {} or more",
                    cqi_repetitions, kSubframeMs * cqi_repetitions));
  }
  const ReportPattern& pattern = *std::ranges::find(
      kReportPatterns, settings.text("hsdpcch.type_a_ratio"), &ReportPattern::name);
  return {.format = settings.text("hsdpcch.format") == "proposal" ? HsdpcchFormat::proposal
                                                                  : HsdpcchFormat::rel7,
          .feedback_cycle_subframes = cycle_ms / kSubframeMs,
          .ack_repetitions = settings.integer("hsdpcch.ack_repetitions"),
          .cqi_repetitions = cqi_repetitions,
          .preamble = settings.boolean("hsdpcch.preamble"),
          .type_a_reports = pattern.type_a_reports,
          .pattern_reports = pattern.reports};
}

void check_dual_stream(const LinkConfig& config) {
  if (config.hsdsch.mimo != MimoMode::dual_stream) return;
  const auto require = [](bool holds, std::string_view what) {
    if (!holds) throw InputError(fmt::format("hsdsch.mimo=dual-stream needs {}", what));
  };
  require(config.service == Service::hsdsch, "service=hsdsch");
  require(config.cell.antennas > 1, "cell.antennas=2 or 4");
  require(config.hsdsch.fixed_format.empty() && config.hsdsch.variant == HsdschVariant::standard,
          "the standard HS-DSCH with hsdsch.fixed=off");
  require(config.ue.receiver != ReceiverKind::mpic, "a ue.receiver other than mpic");
  require(config.ue.category >= kFirstMimoCategory,
          fmt::format("a ue.category from {} to {}, not {}", kFirstMimoCategory, kUeCategories,
                      config.ue.category));
}

CqiCodeChoice chosen_cqi_code(const Settings& settings) {
  return *std::ranges::find(kCqiCodes, settings.text("cqi_code.name"), &CqiCodeChoice::name);
}

}  // namespace utralab
