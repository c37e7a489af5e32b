// A campaign file's tables and values, read so that each refusal names the file and the line.
#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/error.h"
#include "common/control/settings/option.h"
#include "common/control/settings/toml_tree.h"
#include "tools/sweep/point_kind.h"

namespace utralab {

/// Each call throws InputError for a node that is missing, or of another shape or type.
class CheckedToml {
 public:
  using Keys = std::vector<std::string_view>;

  explicit CheckedToml(const std::filesystem::path& path)
      : path_(path), root_(read_toml_tree(path)) {}

  const TomlNode& root() const { return root_; }

  [[noreturn]] void refuse(int line, std::string_view reason) const;
  /// Adds the file and the line to an InputError of `action`.
  template <class Action>
  auto at_line(int line, const Action& action) const {
    try {
      return action();
    } catch (const InputError& error) {
      refuse(line, error.what());
    }
  }

  /// Refuses any key that is not one of `keys`.
  void check_keys(const TomlNode& table, const Keys& keys) const;
  const TomlNode& needed(const TomlNode& table, std::string_view key) const;

  /// Of a list that is not empty.
  std::span<const TomlNode> items(const TomlNode& list) const;
  /// Both [key] and [[key]]. Empty if `parent` has neither.
  std::vector<const TomlNode*> tables(const TomlNode& parent, std::string_view key) const;
  std::vector<TomlLeaf> leaves(const TomlNode& table) const;

  const std::string& text_of(const TomlNode& node) const;
  std::optional<std::string> text(const TomlNode& table, std::string_view key) const;

  /// `name` stands for the node in a refusal.
  template <class T>
  T parsed(const TomlNode& node, std::string_view name, const OptionType& type) const {
    const std::string& written = text_of(node);
    return at_line(node.line, [&] { return std::get<T>(parse_value(name, type, written)); });
  }
  template <class T>
  T needed_value(const TomlNode& table, std::string_view key, const OptionType& type) const {
    return parsed<T>(needed(table, key), key, type);
  }
  template <class T>
  std::optional<T> value(const TomlNode& table, std::string_view key,
                         const OptionType& type) const {
    if (table.find(key) == nullptr) return std::nullopt;
    return needed_value<T>(table, key, type);
  }
  /// False if it is not given.
  bool flag(const TomlNode& table, std::string_view key) const {
    return value<bool>(table, key, BooleanType{}).value_or(false);
  }

  /// Gives the setting `key` the node's value. Returns the key in its usual spelling.
  std::string assign(GivenSettings& settings, const std::string& key, const TomlNode& node) const;

 private:
  const TomlNode& shaped(const TomlNode& node, TomlNode::Shape shape) const;

  std::filesystem::path path_;
  TomlNode root_;
};

}  // namespace utralab
