#include "tools/cli/bench_flags.h"

#include <fmt/core.h>
#include <unistd.h>
#include <nlohmann/json.hpp>

#include <random>

#include "common/control/program/common_flags.h"
#include "common/control/program/used_settings.h"
#include "common/control/settings/radio_profile.h"
#include "common/control/settings/setting_warnings.h"

namespace utralab {

std::vector<Flag> bench_flags(const std::vector<Flag>& more) {
  std::vector<Flag> flags = common_flags(
      {{"--end", "END", "The end that this radio serves: nodeb (the default) or ue"},
       {"--pose", "", "Use the simulated radio in place of the profile's USRP: radio.pose=true"}});
  std::erase_if(flags, [](const Flag& flag) { return flag.name == "--seconds"; });
  flags.insert(flags.end(), more.begin(), more.end());
  return flags;
}

Role bench_role_from(const Arguments& arguments) {
  const SettingValue name =
      parse_value("--end", Choices{{"nodeb", "ue"}}, arguments.value("--end").value_or("nodeb"));
  return setting_text(name) == "ue" ? Role::ue : Role::nodeb;
}

Settings bench_settings_from(const Arguments& arguments, Uses use) {
  const Settings given = settings_from(arguments);
  Settings settings = given;
  if (arguments.has("--pose")) settings.set("radio.pose", "true");
  warn_of_settings({given, with_link_defaults(settings), use});
  if (!radio_profile_from(settings).simulated) return settings;
  settings.set("sim.nodes", "1");
  if (!settings.is_set("sim.air")) {
    settings.set("sim.air", fmt::format("bench-{}-{:08x}", getpid(), std::random_device{}()));
  }
  return settings;
}

Json findings_json(const Findings& findings) {
  Json list = Json::array();
  for (const Finding& finding : findings) {
    list.push_back({{"verdict", verdict_name(finding.verdict)},
                    {"subject", finding.subject},
                    {"text", finding.text},
                    {"remedy", finding.remedy.empty() ? Json() : Json(finding.remedy)}});
  }
  return list;
}

}  // namespace utralab
