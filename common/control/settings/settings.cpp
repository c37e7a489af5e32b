#include "common/control/settings/settings.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <stdexcept>
#include <unordered_map>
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

struct Settings::Table {
  explicit Table(Options its_options) : options(std::move(its_options)) {
    for (const Option& option : options) {
      Row row{&option};
      if (option.default_text) {
        row.default_value = parse_value(option.key, option.type, *option.default_text);
      }
      if (!rows.emplace(option.key, row).second) {
        throw std::logic_error("two options have the key " + option.key);
      }
    }
  }

  struct Row {
    const Option* option;
    std::optional<SettingValue> default_value{};
  };

  Options options;
  std::unordered_map<std::string_view, Row> rows;  ///< It refers into `options`.
};

Settings::Settings(Options options) : table_(std::make_shared<Table>(std::move(options))) {}

const Options& Settings::options() const { return table_->options; }

void Settings::set(std::string_view key, std::string_view text) {
  const std::string clean_key = lower_case(trimmed(key));
  const auto row = table_->rows.find(clean_key);
  if (row == table_->rows.end()) throw InputError(unknown_key_message(options(), clean_key));
  given_.insert_or_assign(clean_key, parse_value(clean_key, row->second.option->type, text));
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

std::string_view Settings::known(std::string_view key) const {
  if (!table_->rows.contains(key))
    throw std::logic_error(fmt::format("no option is named {}", key));
  return key;
}

const SettingValue* Settings::default_of(std::string_view key) const {
  const auto row = table_->rows.find(key);
  if (row == table_->rows.end()) return nullptr;
  const std::optional<SettingValue>& value = row->second.default_value;
  return value ? &*value : nullptr;
}

const SettingValue* Settings::find(std::string_view key) const {
  const auto given = given_.find(key);
  return given != given_.end() ? &given->second : default_of(key);
}

template <class T>
const T& Settings::get(std::string_view key) const {
  const T* value = std::get_if<T>(find(key));
  if (value == nullptr) throw std::logic_error(fmt::format("{} has no value of that type", key));
  return *value;
}

bool Settings::is_set(std::string_view key) const { return given_.contains(known(key)); }
bool Settings::is_from_result(std::string_view key) const {
  return from_result_.contains(known(key));
}
bool Settings::boolean(std::string_view key) const { return get<bool>(key); }
int Settings::integer(std::string_view key) const { return static_cast<int>(long_integer(key)); }
std::int64_t Settings::long_integer(std::string_view key) const { return get<std::int64_t>(key); }
double Settings::real(std::string_view key) const { return get<double>(key); }
const std::string& Settings::text(std::string_view key) const { return get<std::string>(key); }

std::vector<Settings::Entry> Settings::entries() const {
  std::vector<Entry> entries;
  for (const Option& option : options()) {
    if (const SettingValue* value = find(option.key)) entries.push_back({option.key, *value});
  }
  return entries;
}

}  // namespace utralab
