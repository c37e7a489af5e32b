// The settings of several UEs in a cell, and of two cells for one UE.
#pragma once

#include "common/control/settings/link_settings.h"

namespace utralab {

Options cell_options();

Choices scheduler_names();
SchedulerKind scheduler_named(std::string_view name);

CellSelection cell_selection_from(const Settings& settings);
/// Of each cell.
int cell_antennas_from(const Settings& settings);
/// Throws InputError if the link's other options rule out two cells.
void check_cell_selection(const LinkConfig& config);

/// Throws InputError if the cell cannot serve its UEs as configured.
void check_ues(const Settings& settings, const LinkConfig& config, Venue venue);

}  // namespace utralab
