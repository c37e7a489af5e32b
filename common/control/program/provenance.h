// What every result says of how it was made, and how a result is printed.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include <span>
#include <string>

#include "common/control/settings/settings.h"
#include "common/control/settings/stored_settings.h"

namespace utralab {

using Json = nlohmann::ordered_json;

/// `format_version` and `utralab_version`, for a result to which no setting applies.
Json provenance();
/// Those, `seed`, and `settings` with every key that has a value. To show the defaults that depend
/// on other settings, pass with_link_defaults().
Json provenance(const Settings& settings);

Json settings_json(std::span<const Settings::Entry> entries);

/// Indented, and with a line end. Bytes that are no UTF-8 are replaced.
std::string indented_json(const Json& value);

/// Writes `figures` to standard output. As JSON they gain provenance(). For people they are a line
/// each, and nested objects are left out.
void print_report(Json figures, const Settings& settings, bool as_json);

}  // namespace utralab
