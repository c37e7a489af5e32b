#include "common/control/settings/settings.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <stdexcept>
#include <utility>

#include "common/base/error.h"
#include "common/base/text.h"
#include "common/base/text_file.h"
#include "common/control/settings/stored_settings.h"
#include "common/control/settings/toml_tree.h"

namespace utralab {
namespace {

std::string_view section_of(std::string_view key) { return key.substr(0, key.find('.')); }
std::string_view leaf_of(std::string_view key) { return key.substr(key.rfind('.') + 1); }

/// The keys that are a slip of the finger from `key`, or else those that it names without their
/// section or unit.
std::vector<std::string_view> likely_keys(const Options& options, std::string_view key) {
  std::vector<std::string_view> keys;
  std::vector<std::string_view> completions;
  for (const Option& option : options) {
    keys.emplace_back(option.key);
    if (leaf_of(key).size() >= 3 && leaf_of(option.key).starts_with(leaf_of(key))) {
      completions.emplace_back(option.key);
    }
  }
  const std::vector<std::string_view> nearest = near_names(key, keys);
  return nearest.empty() ? completions : nearest;
}

std::string unknown_key_message(const Options& options, std::string_view key) {
  std::set<std::string> all;
  std::set<std::string> in_section;
  for (const Option& option : options) {
    const std::string section(section_of(option.key));
    all.insert(section == option.key ? section : section + ".*");
    if (section == section_of(key)) in_section.insert(option.key);
  }
  return fmt::format("unknown setting {}{} Valid keys: {}", in_quotes(key),
                     suggestion(likely_keys(options, key)),
                     fmt::join(in_section.empty() ? all : in_section, ", "));
}

}  // namespace

Settings::Settings(Options options) : options_(std::move(options)) {
  for (const Option& option : options_) {
    if (&option_named(option.key) != &option) {
      throw std::logic_error("two options have the key " + option.key);
    }
    if (option.default_text) {
      defaults_[option.key] = parse_value(option.key, option.type, *option.default_text);
    }
  }
}

void Settings::set(std::string_view key, std::string_view text) {
  const std::string clean_key = lower_case(trimmed(key));
  const auto option = std::ranges::find(options_, clean_key, &Option::key);
  if (option == options_.end()) throw InputError(unknown_key_message(options_, clean_key));
  given_.insert_or_assign(clean_key, parse_value(clean_key, option->type, text));
  from_result_.erase(clean_key);
}

void Settings::assign(std::string_view assignment) {
  const std::size_t equals = assignment.find('=');
  if (equals == std::string_view::npos) {
    throw InputError(fmt::format("a setting is written KEY=VALUE, not {}", in_quotes(assignment)));
  }
  set(assignment.substr(0, equals), assignment.substr(equals + 1));
}

void Settings::load(const std::filesystem::path& path) {
  const std::string text = read_text_file(path);
  if (trimmed(text).starts_with('{')) {
    try {
      return load_result(text);
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: {}", path.string(), error.what()));
    }
  }
  const TomlNode root = toml_tree_of(text, path);
  for (const auto& [key, node] : toml_leaves(root, path)) {
    try {
      if (node->shape != TomlNode::Shape::value) {
        throw InputError(in_quotes(key) + " must be one number, string or boolean");
      }
      set(key, node->text);
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}:{}: {}", path.string(), node->line, error.what()));
    }
  }
}

void Settings::load_result(const std::string& text) {
  for (const auto& [key, value] : stored_settings_in(text)) {
    set(key, value);
    from_result_.insert(lower_case(trimmed(key)));
  }
}

const Option& Settings::option_named(std::string_view key) const {
  const auto option = std::ranges::find(options_, key, &Option::key);
  if (option == options_.end()) throw std::logic_error(fmt::format("no option is named {}", key));
  return *option;
}

const SettingValue* Settings::find(std::string_view key) const {
  for (const Values* values : {&given_, &defaults_}) {
    if (const auto found = values->find(key); found != values->end()) return &found->second;
  }
  return nullptr;
}

template <class T>
const T& Settings::get(std::string_view key) const {
  const T* value = std::get_if<T>(find(key));
  if (value == nullptr) throw std::logic_error(fmt::format("{} has no value of that type", key));
  return *value;
}

bool Settings::is_set(std::string_view key) const { return given_.contains(option_named(key).key); }
bool Settings::is_from_result(std::string_view key) const {
  return from_result_.contains(option_named(key).key);
}
bool Settings::boolean(std::string_view key) const { return get<bool>(key); }
int Settings::integer(std::string_view key) const { return static_cast<int>(long_integer(key)); }
std::int64_t Settings::long_integer(std::string_view key) const { return get<std::int64_t>(key); }
double Settings::real(std::string_view key) const { return get<double>(key); }
const std::string& Settings::text(std::string_view key) const { return get<std::string>(key); }

std::vector<Settings::Entry> Settings::entries() const {
  std::vector<Entry> entries;
  for (const Option& option : options_) {
    if (const SettingValue* value = find(option.key)) entries.push_back({option.key, *value});
  }
  return entries;
}

}  // namespace utralab
