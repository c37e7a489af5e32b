// The settings of a cell with several UEs.
#pragma once

#include "common/control/link_settings.h"

namespace utralab {

Options cell_options();

Choices scheduler_names();
SchedulerKind scheduler_named(std::string_view name);

/// Throws InputError if the cell cannot serve its UEs as configured.
void check_ues(const Settings& settings, const LinkConfig& config, Venue venue);

}  // namespace utralab
