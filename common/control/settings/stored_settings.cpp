#include "common/control/settings/stored_settings.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "common/base/error.h"
#include "common/base/text.h"
#include "common/phy/link_config.h"

namespace utralab {
namespace {

using nlohmann::json;

/// A real radio transmits only on a carrier that somebody chose. A run without a transmit gain was
/// on none, so its default carriers are no such choice.
bool is_unchosen_carrier(const json& stored, const std::string& key) {
  if (stored.contains("radio.tx_gain_db")) return false;
  const LinkConfig defaults;
  return (key == "radio.downlink_hz" && stored[key] == defaults.downlink_hz) ||
         (key == "radio.uplink_hz" && stored[key] == defaults.uplink_hz);
}

const json& settings_object_in(const json& report) {
  for (const char* place : {"/settings", "/global/utralab:run/settings"}) {
    const json::json_pointer pointer(place);
    if (report.contains(pointer) && report[pointer].is_object()) return report[pointer];
  }
  throw InputError("it is JSON, but has no \"settings\" object as a report of utralab does");
}

}  // namespace

void take_stored_settings(const std::string& text, const std::filesystem::path& path,
                          Settings& settings) {
  try {
    const json report = json::parse(text);
    const json& stored = settings_object_in(report);
    for (const auto& [key, value] : stored.get_ref<const json::object_t&>()) {
      if (value.is_structured() || value.is_null()) {
        throw InputError(in_quotes(key) + " must be one number, string or boolean");
      }
      if (is_unchosen_carrier(stored, key)) continue;
      settings.set(key, value.is_string() ? value.get<std::string>() : value.dump());
    }
  } catch (const json::exception& error) {
    throw InputError(fmt::format("{}: not valid JSON: {:.200}", path.string(), error.what()));
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", path.string(), error.what()));
  }
}

}  // namespace utralab
