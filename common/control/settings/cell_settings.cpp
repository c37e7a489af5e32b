#include "common/control/settings/cell_settings.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "common/base/error.h"
#include "common/control/settings/conditions.h"
#include "common/feedback/scheme.h"
#include "common/phy/physical/code_plan.h"

namespace utralab {
namespace {

/// In the order of SchedulerKind.
constexpr std::array<std::string_view, 3> kSchedulerNames{"round-robin", "max-ci",
                                                          "proportional-fair"};

}  // namespace

Options cell_options() {
  return {
      {"cell.ues",
       IntegerRange{1, kMaxUes},
       "1",
       "UEs that the Node B searches for and serves. The demo starts a process for each.",
       {use::kPrograms}},
      {"cell.ues_per_tti",
       IntegerChoices{{1, 2}},
       "1",
       "With 2, the scheduler's first two choices share each subframe's codes and power.",
       {use::kPrograms}},
      {"cell.scheduler",
       scheduler_names(),
       "proportional-fair",
       "How the HS-DSCH is shared among the UEs.",
       {use::kPrograms, {when::is_not("cell.ues", {"1"})}}},
      {"cell.selection",
       Choices{{"off", "fixed", "fast"}},
       "off",
       "fixed and fast send two cells, each from cell.antennas of its own (1 unless set). With "
       "fast, the data goes by the cell that the UE names; with fixed, by the first.",
       {use::kCores}},
      {"ue.index",
       IntegerRange{0, kMaxUes - 1},
       "0",
       "Which of the cell's UEs this is. It sets the DPCH, the H-RNTI and the uplink's code.",
       {use::kPrograms}},
  };
}

Choices scheduler_names() { return {{kSchedulerNames.begin(), kSchedulerNames.end()}}; }

SchedulerKind scheduler_named(std::string_view name) {
  return static_cast<SchedulerKind>(std::ranges::find(kSchedulerNames, name) -
                                    kSchedulerNames.begin());
}

CellSelection cell_selection_from(const Settings& settings) {
  const std::string& name = settings.text("cell.selection");
  if (name == "off") return CellSelection::off;
  return name == "fixed" ? CellSelection::fixed : CellSelection::fast;
}

int cell_antennas_from(const Settings& settings) {
  const bool two_cells = cell_selection_from(settings) != CellSelection::off;
  return two_cells && !settings.is_set("cell.antennas") ? 1 : settings.integer("cell.antennas");
}

void check_cell_selection(const LinkConfig& config) {
  if (config.cell_selection == CellSelection::off) return;
  const auto require = [](bool holds, const char* what) {
    if (!holds) throw InputError(fmt::format("cell.selection needs {}", what));
  };
  require(config.cell.antennas <= 2, "cell.antennas=1 or 2, since two cells share four antennas");
  require(!scheme_named(config.diversity.scheme).is_closed_loop(),
          "txdiv.scheme=single or sttd, since the FBI bits name the cell");
  require(config.service == Service::hsdsch && config.hsdsch.mimo == MimoMode::off,
          "service=hsdsch and hsdsch.mimo=off");
  require(config.ue.receiver != ReceiverKind::mpic, "a ue.receiver other than mpic");
  require(config.cell.ues == 1, "cell.ues=1");
  require(!config.offline.chip_rate, "link.samples_per_chip=2");
}

void check_ues(const Settings& settings, const LinkConfig& config, Venue venue) {
  const CellConfig& cell = config.cell;
  if (const int index = settings.integer("ue.index"); index >= cell.ues) {
    throw InputError(
        fmt::format("ue.index={} needs cell.ues={} or more, at both ends", index, index + 1));
  }
  if (cell.ues_per_tti > cell.ues) throw InputError("cell.ues_per_tti=2 needs cell.ues=2 or more");
  if (config.traffic == Traffic::ip &&
      (venue == Venue::simulator || config.service == Service::dch)) {
    throw InputError("traffic=ip needs service=hsdsch, and utralab demo or the two programs");
  }
  if (cell.ues == 1) return;
  if (venue == Venue::simulator) {
    throw InputError("the link simulator has one UE; use cell.ues with utralab demo");
  }
  if (config.service == Service::dch) {
    throw InputError("service=dch can take all of the cell's power, so it needs cell.ues=1");
  }
  if (cell.ues_per_tti > 1 && config.hsdsch.variant == HsdschVariant::study) {
    throw InputError("the HS-DSCH of TR 25.848 is shared by time alone; set cell.ues_per_tti=1");
  }
  // Beyond the first SF16 code, a DPCH would lie under the HS-PDSCH.
  const ChannelCode last = CodePlan(cell, cell.ues - 1).dpch;
  if (last.index * kGridCodes >= last.spreading_factor) {
    throw InputError(fmt::format("cell.pilot_code={} leaves codes for {} UEs; 2 and 3 leave {}",
                                 cell.pilot_code, cell.ues - 1, kMaxUes));
  }
}

}  // namespace utralab
