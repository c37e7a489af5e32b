#include "common/control/program/common_flags.h"

#include <fmt/core.h>

#include <cmath>

#include "common/base/error.h"
#include "common/base/text.h"
#include "common/control/settings/all_options.h"

namespace utralab {

std::vector<Flag> common_flags(const std::vector<Flag>& more) {
  std::vector<Flag> flags{
      {"--config", "FILE", "Read settings from a TOML file or a --json report; repeatable"},
      {"--set", "KEY=VALUE", "Change one setting; repeatable. `utralab settings` lists them"},
      {"--seed", "N", "The same as --set seed=N"},
      {"--seconds", "S", "Length of the run, in air time"},
      {"--json", "", "Write one JSON object, and nothing else, to standard output"},
  };
  flags.insert(flags.end(), more.begin(), more.end());
  return flags;
}

Flag force_flag() { return {"--force", "", "Overwrite files that exist"}; }

std::vector<Flag> recording_flags() {
  return {{"--record", "DIR", "Record the samples sent and received, as SigMF"}, force_flag()};
}

Settings settings_from(const Arguments& arguments) {
  Settings settings(all_options());
  for (const std::string& path : arguments.values("--config")) settings.load(path);
  for (const std::string& assignment : arguments.values("--set")) settings.assign(assignment);
  for (const std::string& seed : arguments.values("--seed")) settings.set("seed", seed);
  return settings;
}

std::optional<SampleTime> run_samples_from(const Arguments& arguments) {
  const auto seconds = typed_flag<double>(arguments, "--seconds", RealRange{0.001, 1e7});
  if (!seconds) return std::nullopt;
  return std::llround(*seconds * kSampleRateHz);
}

OutputGuard output_guard_from(const Arguments& arguments, const Settings& settings) {
  OutputGuard guard(arguments.has("--force"));
  for (const std::string& path : arguments.values("--config")) guard.protect(path);
  protect_profiles(guard, settings);
  return guard;
}

std::filesystem::path place_for_result(const Arguments& arguments,
                                       const std::filesystem::path& claimed) {
  std::filesystem::path place = claimed;
  for (int number = 1; !arguments.has("--force") && holds_data(place); ++number) {
    place.replace_filename(
        fmt::format("{}.{}{}", claimed.stem().string(), number, claimed.extension().string()));
  }
  if (place != claimed) {
    fmt::print(stderr, "warning: '{}' appeared during the run, so this run's is '{}'\n",
               claimed.string(), place.string());
  }
  return place;
}

void protect_profiles(OutputGuard& guard, const Settings& settings) {
  if (settings.is_set("channel.profile")) guard.protect(settings.text("channel.profile"));
  const std::string& radio = settings.text("radio.profile");
  if (lower_case(radio).ends_with(".toml")) guard.protect(radio);
}

std::optional<std::filesystem::path> recording_folder_from(const Arguments& arguments) {
  const std::optional<std::string> folder = arguments.value("--record");
  if (folder && folder->empty()) throw InputError("--record needs the name of a folder");
  return folder;
}

}  // namespace utralab
