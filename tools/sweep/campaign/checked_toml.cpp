#include "tools/sweep/campaign/checked_toml.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "common/base/text.h"
#include "tools/sweep/campaign/campaign.h"

namespace utralab {

void CheckedToml::refuse(int line, std::string_view reason) const {
  throw InputError(fmt::format("{}:{}: {}", path_.string(), line, reason));
}

const TomlNode& CheckedToml::shaped(const TomlNode& node, TomlNode::Shape shape) const {
  constexpr std::array kShapeNames{"one number, string or boolean", "a list that is not empty",
                                   "a table"};
  if (node.shape != shape || (shape == TomlNode::Shape::list && node.children.empty())) {
    refuse(node.line,
           fmt::format("{} must be {}", in_quotes(node.key), kShapeNames[static_cast<int>(shape)]));
  }
  return node;
}

void CheckedToml::check_keys(const TomlNode& table, const Keys& keys) const {
  for (const TomlNode& child : shaped(table, TomlNode::Shape::table).children) {
    if (std::ranges::count(keys, child.key) == 0) {
      refuse(child.line,
             fmt::format("unknown key {}{} Valid keys here: {}", in_quotes(child.key),
                         suggestion(near_names(child.key, keys)), fmt::join(keys, ", ")));
    }
  }
}

const TomlNode& CheckedToml::needed(const TomlNode& table, std::string_view key) const {
  const TomlNode* node = table.find(key);
  if (node == nullptr) {
    refuse(table.line,
           fmt::format("{} needs the key '{}'", table.key.empty() ? "the file" : table.key, key));
  }
  return *node;
}

std::span<const TomlNode> CheckedToml::items(const TomlNode& list) const {
  return shaped(list, TomlNode::Shape::list).children;
}

std::vector<const TomlNode*> CheckedToml::tables(const TomlNode& parent,
                                                 std::string_view key) const {
  const TomlNode* node = parent.find(key);
  if (node == nullptr) return {};
  std::vector<const TomlNode*> found;
  for (const TomlNode& table :
       node->shape == TomlNode::Shape::list ? items(*node) : std::span(node, 1)) {
    found.push_back(&shaped(table, TomlNode::Shape::table));
  }
  return found;
}

std::vector<TomlLeaf> CheckedToml::leaves(const TomlNode& table) const {
  return toml_leaves(shaped(table, TomlNode::Shape::table), path_);
}

const std::string& CheckedToml::text_of(const TomlNode& node) const {
  return shaped(node, TomlNode::Shape::value).text;
}

std::optional<std::string> CheckedToml::text(const TomlNode& table, std::string_view key) const {
  const TomlNode* node = table.find(key);
  if (node == nullptr) return std::nullopt;
  return text_of(*node);
}

std::string CheckedToml::assign(GivenSettings& settings, const std::string& key,
                                const TomlNode& node) const {
  const std::string& written = text_of(node);
  const auto setting = at_line(node.line, [&] { return checked_setting(key, written); });
  settings[setting.first] = setting.second;
  return setting.first;
}

}  // namespace utralab
