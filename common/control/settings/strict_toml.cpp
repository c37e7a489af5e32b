#include "common/control/settings/strict_toml.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cctype>

#include "common/base/error.h"
#include "common/base/text.h"
#include "common/control/settings/toml_tree.h"

namespace utralab {
namespace {

constexpr std::string_view kNoBreakSpace = "\u00A0";
constexpr std::string_view kTypesetMinus = "\u2212";
constexpr std::string_view kWordLetters =
    "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_+-.:";

/// Of the string at the start of `text`, with its quotes. An open string has the rest of the text.
std::size_t toml_string_length(std::string_view text) {
  const std::string three(3, text[0]);
  const std::string_view quotes = text.substr(0, text.starts_with(three) ? 3 : 1);
  for (std::size_t at = quotes.size(); at < text.size(); ++at) {
    if (text[at] == '\\' && text[0] == '"') {
      ++at;
    } else if (text.substr(at).starts_with(quotes)) {
      // Up to two more quotes belong to a multi-line string.
      return quotes.size() == 1 ? at + 1
                                : std::min(text.find_first_not_of(text[0], at), text.size());
    }
  }
  return text.size();
}

/// What lies between typeset quotes at the start of `text`, if they close on the same line.
std::optional<std::string_view> typeset_string(std::string_view text) {
  constexpr std::array<std::array<std::string_view, 2>, 3> kPairs{
      {{"\u201C", "\u201D"}, {"\u2018", "\u2019"}, {"\u201E", "\u201C"}}};
  constexpr std::size_t kLongestBytes = 4096;
  for (const auto& [open, close] : kPairs) {
    if (!text.starts_with(open)) continue;
    const std::string_view rest = text.substr(open.size(), kLongestBytes);
    const std::size_t end = rest.find(close);
    if (end < rest.find_first_of("\n'")) return rest.substr(0, end);
  }
  return std::nullopt;
}

/// A number goes into quotes, where the setting that takes it reads it.
std::string strict_word(std::string_view word) {
  std::string lowered = lower_case(word);
  if (lowered == "true" || lowered == "false") return lowered;
  return written_real(word) ? fmt::format("'{}'", word) : std::string(word);
}

}  // namespace

std::string strict_toml(std::string_view text, const std::string& name) {
  std::string strict;
  std::ptrdiff_t brackets = 0;
  std::ptrdiff_t key_dots = 0;
  while (!text.empty()) {
    const char first = text[0];
    std::size_t length = 1;
    if (first == '#' || first == '"' || first == '\'') {
      length = first == '#' ? std::min(text.find('\n'), text.size()) : toml_string_length(text);
      strict += text.substr(0, length);
    } else if (const std::optional<std::string_view> inside = typeset_string(text)) {
      length = inside->size() + 2 * std::string_view("\u201C").size();
      strict += fmt::format("'{}'", *inside);
    } else if (text.starts_with(kNoBreakSpace)) {
      length = kNoBreakSpace.size();
      strict += ' ';
    } else if (text.starts_with(kTypesetMinus) || kWordLetters.find(first) != std::string::npos) {
      const std::size_t sign = text.starts_with(kTypesetMinus) ? kTypesetMinus.size() : 0;
      length = std::min(text.find_first_not_of(kWordLetters, sign), text.size());
      strict += strict_word(text.substr(0, length));
      key_dots += std::ranges::count(text.substr(0, length), '.');
    } else {
      strict += first;
      if (first == '[' || first == '{') ++brackets;
      if (first == ']' || first == '}') --brackets;
      if (first == '\n' || first == ',' || first == '=') key_dots = 0;
    }
    if (std::max(brackets, key_dots) > kMaxTomlDepth) {
      throw InputError(fmt::format("{}:{}: it is nested deeper than the limit of {}", name,
                                   std::ranges::count(strict, '\n') + 1, kMaxTomlDepth));
    }
    text.remove_prefix(length);
  }
  return strict;
}

std::string_view likely_toml_slip(std::string_view text, int line) {
  for (; line > 1 && !text.empty(); --line) {
    text.remove_prefix(std::min(text.find('\n'), text.size() - 1) + 1);
  }
  text = trimmed(text.substr(0, text.find_first_of("#\n")));
  const std::size_t equals = text.find('=');
  if (equals == std::string_view::npos) {
    const bool may_continue = text.empty() || text.find_first_of("[]{}\"'") != std::string::npos;
    return may_continue ? "" : ", where a line is KEY = VALUE, a [table] or a # comment";
  }
  std::string value(trimmed(text.substr(equals + 1)));
  if (value.starts_with('"') && value.find('\\') != std::string::npos) {
    return ", where text with a backslash needs 'single quotes'";
  }
  if (value.empty() || value.find_first_of("\"'") != std::string::npos) return "";
  if (written_real(value) && value.find(' ') == std::string::npos) return "";
  std::ranges::replace(value, ',', '.');
  const bool is_number =
      std::isdigit(static_cast<unsigned char>(value[value[0] == '-' ? 1 : 0])) != 0;
  if (is_number) return ", where a number has a decimal point, and no comma, space or unit";
  return ", where strings need quotes";
}

}  // namespace utralab
