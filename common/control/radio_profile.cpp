#include "common/control/radio_profile.h"

#include <algorithm>
#include <sstream>

#include "common/base/error.h"
#include "common/control/settings.h"
#include "common/control/text_file.h"

namespace utralab {
namespace {

std::filesystem::path profile_path(const std::string& name, const std::filesystem::path& folder) {
  if (lower_case(name).ends_with(".toml")) return name;
  Choices known;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    if (entry.path().extension() == ".toml") known.names.push_back(entry.path().stem());
  }
  std::ranges::sort(known.names);
  return folder / (setting_text(parse_value("radio.profile", known, name)) + ".toml");
}

}  // namespace

DeviceArgs parse_device_args(const std::string& text, const std::string& source) {
  DeviceArgs args;
  std::istringstream pairs(text);
  for (std::string pair; std::getline(pairs, pair, ',');) {
    const std::size_t equals = pair.find('=');
    const std::string key(trimmed(pair.substr(0, equals)));
    if (key.empty() || std::ranges::count(pair, '=') > 1) {
      throw InputError(source + " is written key=value,key=value, not " + in_quotes(text));
    }
    args[key] = equals == std::string::npos ? "" : trimmed(pair.substr(equals + 1));
  }
  return args;
}

RadioProfile load_radio_profile(const std::string& name, const std::filesystem::path& prefix) {
  const std::filesystem::path path = profile_path(name, prefix / "share/utralab/fpga_cfg");
  Settings fields({{"args", TextType{}, "", "UHD device arguments."},
                   {"module", TextType{}, "", "File name of the device's UHD module."},
                   {"simulated", BooleanType{}, "false", "Whether it is the simulated radio."}});
  fields.load(path);

  RadioProfile profile;
  profile.device_args = parse_device_args(fields.text("args"), path.string() + ": args");
  if (profile.device_args["type"].empty()) {
    throw InputError(path.string() + ": args needs a type, such as type=b200");
  }
  if (fields.is_set("module")) profile.module = prefix / "lib/uhd-modules" / fields.text("module");
  profile.simulated = fields.boolean("simulated");
  return profile;
}

}  // namespace utralab
