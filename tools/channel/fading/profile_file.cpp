#include "tools/channel/fading/profile_file.h"

#include <fmt/core.h>
#include <toml++/toml.h>

#include <algorithm>
#include <sstream>

#include "common/base/error.h"
#include "common/control/text_file.h"
#include "tools/channel/fading/fading_model.h"
#include "tools/channel/setting_text.h"

namespace utralab {
namespace {

ProfilePath checked_path(const std::string& place, std::string_view delay, std::string_view power) {
  return {real_from_text(place + ": delay_ns", delay, 0, std::round(kMaxPathDelayS * 1e9)),
          real_from_text(place + ": power_db", power, -200, 200)};
}

std::vector<std::string> csv_cells(const std::string& line) {
  std::vector<std::string> cells;
  std::istringstream stream(line);
  for (std::string cell; std::getline(stream, cell, line.find(';') == line.npos ? ',' : ';');) {
    std::erase(cell, '"');
    cells.push_back(lower_case(trimmed(cell)));
  }
  return cells;
}

std::vector<ProfilePath> paths_from_csv(const std::string& name, const std::string& text) {
  std::vector<ProfilePath> paths;
  std::vector<std::string> columns{"delay_ns", "power_db"};
  const auto names_both = [](const std::vector<std::string>& cells) {
    return std::ranges::count(cells, "delay_ns") == 1 && std::ranges::count(cells, "power_db") == 1;
  };
  std::istringstream lines(text);
  int number = 0;
  for (std::string line; std::getline(lines, line);) {
    const std::string place = fmt::format("{}:{}", name, ++number);
    const std::vector<std::string> cells =
        csv_cells(std::string(trimmed(line.substr(0, line.find('#')))));
    if (cells.empty()) continue;
    if (paths.empty() && names_both(cells)) {
      columns = cells;
      continue;
    }
    if (cells.size() != columns.size()) {
      throw InputError(fmt::format("{}: expected {} cells, with delay_ns and power_db, not {}",
                                   place, columns.size(), cells.size()));
    }
    const auto cell = [&](std::string_view column) {
      return cells[std::ranges::find(columns, column) - columns.begin()];
    };
    paths.push_back(checked_path(place, cell("delay_ns"), cell("power_db")));
  }
  return paths;
}

std::string number_text(const toml::node& node) {
  return node.is_number() ? fmt::format("{}", node.value_or(0.0)) : "not a number";
}

std::vector<ProfilePath> paths_from_toml(const std::string& name, const std::string& text) {
  toml::table table;
  try {
    table = toml::parse(text);
  } catch (const toml::parse_error& error) {
    throw InputError(fmt::format("{}:{}: not valid TOML: {}", name, error.source().begin.line,
                                 error.description()));
  }
  const toml::array* delays = table["delay_ns"].as_array();
  const toml::array* powers = table["power_db"].as_array();
  if (delays == nullptr || powers == nullptr || delays->size() != powers->size() ||
      table.size() != 2) {
    throw InputError(name + " must hold just two lists of equal length, delay_ns and power_db");
  }
  std::vector<ProfilePath> paths;
  for (std::size_t i = 0; i < delays->size(); ++i) {
    paths.push_back(checked_path(fmt::format("{}, path {}", name, i + 1), number_text((*delays)[i]),
                                 number_text((*powers)[i])));
  }
  return paths;
}

}  // namespace

std::vector<ProfilePath> read_profile_file(const std::filesystem::path& path) {
  const std::string text = read_text_file(path);
  std::vector<ProfilePath> paths = lower_case(path.extension().string()) == ".toml"
                                       ? paths_from_toml(path.string(), text)
                                       : paths_from_csv(path.string(), text);
  if (paths.empty() || std::ssize(paths) > kMaxProfilePaths) {
    throw InputError(fmt::format("{} has {} paths; a profile has 1 to {}", path.string(),
                                 paths.size(), kMaxProfilePaths));
  }
  std::ranges::stable_sort(paths, {}, &ProfilePath::delay_ns);
  return paths;
}

}  // namespace utralab
