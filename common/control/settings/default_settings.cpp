#include "common/control/settings/default_settings.h"

#include <string>

#include "common/control/settings/cell_settings.h"
#include "common/control/settings/study_settings.h"

namespace utralab {

Settings with_implied_defaults(Settings settings) {
  const auto imply = [&](std::string_view key, const std::string& text) {
    if (!settings.is_set(key)) settings.set(key, text);
  };
  if (cell_selection_from(settings) != CellSelection::off) {
    imply("cell.antennas", std::to_string(cell_antennas_from(settings)));
  }
  const std::string mimo = settings.text("hsdsch.mimo");
  if (mimo == "punctured") imply("ue.antennas", "2");
  if (mimo == "code-reuse") {
    imply("ue.antennas", settings.is_set("study.streams")
                             ? std::to_string(settings.integer("study.streams"))
                             : "2");
    // TR 25.848 6.5 has its results from these.
    const bool uses_ml =
        reused_streams_from(settings) == 2 && !settings.boolean("study.stream_power");
    imply("ue.receiver", uses_ml ? "ml" : "vblast");
  }
  return settings;
}

bool is_changed(const Settings& settings, std::string_view key) {
  if (!settings.is_set(key)) return false;
  const SettingValue* usual = settings.default_of(key);
  return usual == nullptr || *usual != *settings.find(key);
}

}  // namespace utralab
