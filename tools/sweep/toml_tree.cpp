#include "tools/sweep/toml_tree.h"

#include <fmt/core.h>
#include <toml++/toml.h>

#include <algorithm>

#include "common/base/error.h"
#include "common/control/text_file.h"

namespace utralab {
namespace {

constexpr int kMaxTreeDepth = 12;

/// TOML knows only `true` and `false`; people also write `True`. Returns whether it changed any.
bool mend_booleans(std::string& text, toml::source_index line) {
  std::size_t start = 0;
  for (; line > 1 && start < text.size(); --line) {
    start = std::min(text.find('\n', start), text.size() - 1) + 1;
  }
  const std::string lowered = lower_case(text.substr(start, text.find('\n', start) - start));
  bool changed = false;
  for (const std::string_view word : {"true", "false"}) {
    for (auto at = lowered.find(word); at != std::string::npos; at = lowered.find(word, at + 1)) {
      changed |= text.compare(start + at, word.size(), word) != 0;
      text.replace(start + at, word.size(), word);
    }
  }
  return changed;
}

TomlNode convert_node(const toml::node& source, const std::string& key, int depth,
                      const std::string& file_name) {
  TomlNode node{key, static_cast<int>(source.source().begin.line)};
  const auto refusal = [&](const TomlNode& place, std::string_view reason) {
    return InputError(
        fmt::format("{}:{}: {} {}", file_name, place.line, in_quotes(place.key), reason));
  };
  if (depth > kMaxTreeDepth) throw refusal(node, "is nested too deeply");
  if (const auto* table = source.as_table()) {
    node.shape = TomlNode::Shape::table;
    std::vector<std::pair<const toml::key*, const toml::node*>> entries;
    for (const auto& [name, value] : *table) entries.emplace_back(&name, &value);
    std::ranges::stable_sort(entries, [](const auto& a, const auto& b) {
      return a.second->source().begin < b.second->source().begin;
    });
    for (const auto& [name, value] : entries) {
      TomlNode child = convert_node(*value, lower_case(name->str()), depth + 1, file_name);
      if (node.find(child.key) != nullptr) throw refusal(child, "is given twice");
      node.children.push_back(std::move(child));
    }
  } else if (const auto* list = source.as_array()) {
    node.shape = TomlNode::Shape::list;
    for (const toml::node& item : *list) {
      node.children.push_back(convert_node(item, key, depth + 1, file_name));
    }
  } else if (const auto* text = source.as_string()) {
    node.text = text->get();
  } else if (const auto* integer = source.as_integer()) {
    node.text = fmt::format("{}", integer->get());
  } else if (const auto* real = source.as_floating_point()) {
    node.text = fmt::format("{}", real->get());
  } else if (const auto* boolean = source.as_boolean()) {
    node.text = fmt::format("{}", boolean->get());
  } else {
    throw refusal(node, "cannot be a date or a time");
  }
  return node;
}

}  // namespace

const TomlNode* TomlNode::find(std::string_view child_key) const {
  const auto child = std::ranges::find(children, child_key, &TomlNode::key);
  return child == children.end() ? nullptr : &*child;
}

TomlNode read_toml_tree(const std::filesystem::path& path) {
  std::string text = read_text_file(path);
  for (;;) {
    try {
      return convert_node(toml::parse(text), "", 0, path.string());
    } catch (const toml::parse_error& error) {
      const toml::source_index line = error.source().begin.line;
      if (!mend_booleans(text, line)) {
        throw InputError(fmt::format("{}:{}: not valid TOML, where strings need quotes: {}",
                                     path.string(), line, error.description()));
      }
    }
  }
}

}  // namespace utralab
