#include "common/control/settings/toml_tree.h"

#include <fmt/core.h>
#include <toml++/toml.h>

#include <algorithm>
#include <set>

#include "common/base/error.h"
#include "common/base/text.h"
#include "common/base/text_file.h"
#include "common/control/settings/strict_toml.h"

namespace utralab {
namespace {

InputError toml_refusal(const std::filesystem::path& path, int line, std::string_view key,
                        std::string_view reason) {
  return InputError(fmt::format("{}:{}: {} {}", path.string(), line, in_quotes(key), reason));
}

TomlNode converted(const toml::node& source, const std::string& key, int depth,
                   const std::filesystem::path& path);

std::vector<TomlNode> converted_entries(const toml::table& table, int depth,
                                        const std::filesystem::path& path) {
  std::vector<std::pair<const toml::key*, const toml::node*>> entries;
  for (const auto& [name, value] : table) entries.emplace_back(&name, &value);
  std::ranges::stable_sort(entries, [](const auto& a, const auto& b) {
    return a.second->source().begin < b.second->source().begin;
  });
  std::vector<TomlNode> children;
  for (const auto& [name, value] : entries) {
    TomlNode child = converted(*value, lower_case(name->str()), depth + 1, path);
    if (std::ssize(children) == kMaxTomlTableKeys) {
      throw toml_refusal(path, child.line, child.key,
                         fmt::format("is beyond the limit of {} keys a table", kMaxTomlTableKeys));
    }
    const auto twin = std::ranges::find(children, child.key, &TomlNode::key);
    if (twin == children.end()) {
      children.push_back(std::move(child));
      continue;
    }
    // Tables whose names differ only in letter case are one table.
    if (twin->shape != TomlNode::Shape::table || child.shape != TomlNode::Shape::table) {
      throw toml_refusal(path, child.line, child.key, "is given twice");
    }
    for (TomlNode& entry : child.children) {
      if (twin->find(entry.key) != nullptr || std::ssize(twin->children) == kMaxTomlTableKeys) {
        throw toml_refusal(path, entry.line, child.key + '.' + entry.key, "is given twice");
      }
      twin->children.push_back(std::move(entry));
    }
  }
  return children;
}

TomlNode converted(const toml::node& source, const std::string& key, int depth,
                   const std::filesystem::path& path) {
  TomlNode node{key, static_cast<int>(source.source().begin.line)};
  if (depth > kMaxTomlDepth) {
    throw toml_refusal(path, node.line, key,
                       fmt::format("is nested deeper than the limit of {}", kMaxTomlDepth));
  }
  if (const auto* table = source.as_table()) {
    node.shape = TomlNode::Shape::table;
    node.children = converted_entries(*table, depth, path);
  } else if (const auto* list = source.as_array()) {
    node.shape = TomlNode::Shape::list;
    for (const toml::node& item : *list)
      node.children.push_back(converted(item, key, depth + 1, path));
  } else if (const auto* text = source.as_string()) {
    node.text = text->get();
  } else if (const auto* integer = source.as_integer()) {
    node.text = fmt::format("{}", integer->get());
  } else if (const auto* real = source.as_floating_point()) {
    node.text = fmt::format("{}", real->get());
  } else if (const auto* boolean = source.as_boolean()) {
    node.text = fmt::format("{}", boolean->get());
  } else {
    throw toml_refusal(path, node.line, key, "cannot be a date or a time");
  }
  if (node.text.find(kUnknownCharacter) != std::string::npos) {
    throw toml_refusal(path, node.line, key,
                       "has a character of an unknown code page; save the file as UTF-8");
  }
  return node;
}

void add_leaves(const TomlNode& table, const std::string& prefix, std::vector<TomlLeaf>& leaves) {
  for (const TomlNode& child : table.children) {
    if (child.shape == TomlNode::Shape::table) {
      add_leaves(child, prefix + child.key + '.', leaves);
    } else {
      leaves.push_back({prefix + child.key, &child});
    }
  }
}

}  // namespace

const TomlNode* TomlNode::find(std::string_view child_key) const {
  const auto child = std::ranges::find(children, child_key, &TomlNode::key);
  return child == children.end() ? nullptr : &*child;
}

TomlNode read_toml_tree(const std::filesystem::path& path) {
  return toml_tree_of(read_text_file(path), path);
}

TomlNode toml_tree_of(const std::string& text, const std::filesystem::path& path) {
  try {
    return converted(toml::parse(strict_toml(text, path.string())), "", 0, path);
  } catch (const toml::parse_error& error) {
    const auto line = static_cast<int>(error.source().begin.line);
    throw InputError(fmt::format("{}:{}: not valid TOML{}: {}", path.string(), line,
                                 likely_toml_slip(text, line), error.description()));
  }
}

std::vector<TomlLeaf> toml_leaves(const TomlNode& table, const std::filesystem::path& path) {
  std::vector<TomlLeaf> leaves;
  add_leaves(table, "", leaves);
  std::ranges::stable_sort(leaves, {}, [](const TomlLeaf& leaf) { return leaf.node->line; });
  std::set<std::string_view> keys;
  for (const TomlLeaf& leaf : leaves) {
    if (!keys.insert(leaf.key).second) {
      throw toml_refusal(path, leaf.node->line, leaf.key, "is given twice");
    }
  }
  return leaves;
}

}  // namespace utralab
