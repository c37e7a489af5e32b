// The settings engine: a table of options, and the values that a user gave for them.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "common/control/settings/option.h"

namespace utralab {

/// The calls that take a user's input throw InputError, naming the key and its valid values. To
/// get a key that the table lacks, or one of another type or with no value, is a logic error.
/// Copies share the table, and so are cheap.
class Settings {
 public:
  explicit Settings(Options options);

  /// Numbers may be written as 3, 3.0, 2.14e9 or 2.14G; strings need no quotes.
  void set(std::string_view key, std::string_view text);
  /// Takes "KEY=VALUE".
  void assign(std::string_view assignment);
  /// Takes every value in a TOML file, or the settings of a stored JSON result.
  void load(const std::filesystem::path& path);

  /// Whether a value was given, even one equal to the default.
  bool is_set(std::string_view key) const;
  /// Whether its value came from a stored result, where it may have been that run's default.
  bool is_from_result(std::string_view key) const;

  bool boolean(std::string_view key) const;
  int integer(std::string_view key) const;
  std::int64_t long_integer(std::string_view key) const;
  double real(std::string_view key) const;
  /// A choice or a text.
  const std::string& text(std::string_view key) const;

  /// Given or by default. Null if it has neither, or if the table lacks the key.
  const SettingValue* find(std::string_view key) const;
  /// Null if it has none.
  const SettingValue* default_of(std::string_view key) const;

  const Options& options() const;

  struct Entry {
    std::string key;
    SettingValue value;
  };
  /// Every option that has a value, given or default, in the table's order.
  std::vector<Entry> entries() const;

 private:
  using Values = std::map<std::string, SettingValue, std::less<>>;

  void load_result(const std::string& text);
  /// Returns `key`.
  std::string_view known(std::string_view key) const;
  template <class T>
  const T& get(std::string_view key) const;

  struct Table;
  std::shared_ptr<const Table> table_;
  Values given_;
  std::set<std::string, std::less<>> from_result_;
};

}  // namespace utralab
