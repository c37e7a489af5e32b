#include "tools/channel/fading/profile_file.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "common/base/error.h"
#include "common/base/text.h"
#include "common/base/text_file.h"
#include "common/control/settings/toml_tree.h"
#include "tools/channel/fading/fading_model.h"
#include "tools/channel/fading/profile_csv.h"
#include "tools/channel/setting_text.h"

namespace utralab {
namespace {

std::vector<WrittenPath> written_paths_in_toml(const std::filesystem::path& path) {
  constexpr std::array<std::string_view, 2> kKeys{"delay_ns", "power_db"};
  const TomlNode root = read_toml_tree(path);
  for (const TomlNode& child : root.children) {
    if (std::ranges::count(kKeys, child.key) > 0) continue;
    throw InputError(fmt::format("{}:{}: unknown key {}{} A profile has delay_ns and power_db",
                                 path.string(), child.line, in_quotes(child.key),
                                 suggestion(near_names(child.key, kKeys))));
  }
  const TomlNode* delays = root.find("delay_ns");
  const TomlNode* powers = root.find("power_db");
  const auto is_list = [](const TomlNode* node) {
    return node != nullptr && node->shape == TomlNode::Shape::list;
  };
  if (!is_list(delays) || !is_list(powers) || delays->children.size() != powers->children.size()) {
    throw InputError(path.string() + " must hold two lists of equal length, delay_ns and power_db");
  }
  std::vector<WrittenPath> paths;
  for (std::size_t i = 0; i < delays->children.size(); ++i) {
    paths.push_back({fmt::format("{}, path {}", path.string(), i + 1), delays->children[i].text,
                     powers->children[i].text});
  }
  return paths;
}

ProfilePath checked_path(const WrittenPath& path) {
  const double longest = std::round(kMaxPathDelayS * 1e9) / path.delay_unit_ns;
  const char* delay_name = path.delay_unit_ns == 1 ? ": delay_ns" : ": the delay";
  return {real_from_text(path.place + delay_name, path.delay, 0, longest) * path.delay_unit_ns,
          real_from_text(path.place + ": power_db", path.power_db, -200, 200)};
}

}  // namespace

std::vector<ProfilePath> read_profile_file(const std::filesystem::path& path) {
  const std::vector<WrittenPath> written =
      lower_case(path.extension().string()) == ".toml"
          ? written_paths_in_toml(path)
          : written_paths_in_csv(read_text_file(path), path.string());
  if (written.empty() || std::ssize(written) > kMaxProfilePaths) {
    throw InputError(fmt::format("{} has {} paths; a profile has 1 to {}", path.string(),
                                 written.size(), kMaxProfilePaths));
  }
  std::vector<ProfilePath> paths(written.size());
  std::ranges::transform(written, paths.begin(), checked_path);
  std::ranges::stable_sort(paths, {}, &ProfilePath::delay_ns);
  return paths;
}

}  // namespace utralab
