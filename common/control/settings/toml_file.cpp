#include "common/control/settings/toml_file.h"

#include <fmt/core.h>
#include <toml++/toml.h>

#include <algorithm>
#include <optional>
#include <sstream>

#include "common/base/error.h"
#include "common/control/text_file.h"

namespace utralab {
namespace {

constexpr int kMaxTableDepth = 8;

/// TOML knows only `true` and `false`; people also write `True`.
std::string with_lower_case_booleans(const std::string& text) {
  std::string result;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    const std::string code = lower_case(line.substr(0, line.find('#')));
    const std::string_view value = trimmed(std::string_view(code).substr(code.find('=') + 1));
    result += (value == "true" || value == "false" ? code : line) + '\n';
  }
  return result;
}

std::optional<std::string> scalar_text(const toml::node& node) {
  if (const auto* text = node.as_string()) return text->get();
  if (const auto* integer = node.as_integer()) return fmt::format("{}", integer->get());
  if (const auto* real = node.as_floating_point()) return fmt::format("{}", real->get());
  if (const auto* boolean = node.as_boolean()) return fmt::format("{}", boolean->get());
  return std::nullopt;
}

void flatten(const toml::table& table, const std::string& prefix, const std::string& file_name,
             std::vector<TomlEntry>& entries) {
  for (const auto& [name, node] : table) {
    const std::string key = prefix + lower_case(name.str());
    const auto line = static_cast<int>(node.source().begin.line);
    const auto refusal = [&](std::string_view reason) {
      return InputError(fmt::format("{}:{}: {} {}", file_name, line, in_quotes(key), reason));
    };
    if (const toml::table* inner = node.as_table()) {
      if (std::ranges::count(key, '.') >= kMaxTableDepth) throw refusal("is nested too deeply");
      flatten(*inner, key + '.', file_name, entries);
      continue;
    }
    const std::optional<std::string> text = scalar_text(node);
    if (!text) throw refusal("must be one number, string or boolean");
    if (std::ranges::count(entries, key, &TomlEntry::key) > 0) throw refusal("is given twice");
    entries.push_back({key, *text, line});
  }
}

}  // namespace

std::vector<TomlEntry> read_toml_file(const std::filesystem::path& path) {
  const std::string text = with_lower_case_booleans(read_text_file(path));
  std::vector<TomlEntry> entries;
  try {
    flatten(toml::parse(text), "", path.string(), entries);
  } catch (const toml::parse_error& error) {
    throw InputError(fmt::format("{}:{}: not valid TOML, where strings need quotes: {}",
                                 path.string(), error.source().begin.line, error.description()));
  }
  return entries;
}

}  // namespace utralab
