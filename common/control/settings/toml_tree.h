// A TOML file with its lists and tables, in the order written and with line numbers.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace utralab {

inline constexpr int kMaxTomlDepth = 12;
inline constexpr int kMaxTomlTableKeys = 1000;

struct TomlNode {
  enum class Shape { value, list, table };

  /// A table's child, or null.
  const TomlNode* find(std::string_view child_key) const;

  std::string key;  ///< Lower case. The items of a list have the list's.
  int line = 0;
  Shape shape = Shape::value;
  std::string text{};  ///< A value, as it would be written after --set KEY=.
  std::vector<TomlNode> children{};
};

/// Takes what read_text_file() and strict_toml() do. Throws InputError, with the line, for bad
/// syntax, a repeated key, a date, or a file beyond the limits above.
TomlNode read_toml_tree(const std::filesystem::path& path);
/// The same, for the text of `path`.
TomlNode toml_tree_of(const std::string& text, const std::filesystem::path& path);

/// A value or a list, with its dotted key.
struct TomlLeaf {
  std::string key;
  const TomlNode* node;
};

/// All that are under `table`, in the order written. Throws InputError, naming `path`, if two have
/// the same key.
std::vector<TomlLeaf> toml_leaves(const TomlNode& table, const std::filesystem::path& path);

}  // namespace utralab
