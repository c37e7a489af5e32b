#include "common/control/settings/option.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "common/base/error.h"
#include "common/control/text_file.h"

namespace utralab {
namespace {

template <class Number>
std::optional<Number> whole_text_as(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  Number number{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc{} || end != text.data() + text.size()) return std::nullopt;
  return number;
}

std::optional<double> real_from(std::string_view text) {
  // An exponent in place of the prefix, so that 2.14G is rounded once, as 2.14e9 is.
  constexpr std::string_view kPrefixes = "kMG";
  std::string plain(text);
  const std::size_t prefix = text.empty() ? std::string_view::npos : kPrefixes.find(text.back());
  if (prefix != std::string_view::npos) {
    plain.replace(plain.size() - 1, 1, fmt::format("e{}", 3 * (prefix + 1)));
  }
  return whole_text_as<double>(plain);
}

std::optional<std::int64_t> integer_from(std::string_view text) {
  if (const auto integer = whole_text_as<std::int64_t>(text)) return integer;
  const std::optional<double> real = real_from(text);
  if (real && std::abs(*real) <= 0x1p53 && *real == std::floor(*real)) {
    return static_cast<std::int64_t>(*real);
  }
  return std::nullopt;
}

using ParsedValue = std::optional<SettingValue>;

ParsedValue parse_as(BooleanType /*type*/, std::string_view text) {
  const std::string word = lower_case(text);
  if (word == "true" || word == "on" || word == "yes" || word == "1") return true;
  if (word == "false" || word == "off" || word == "no" || word == "0") return false;
  return std::nullopt;
}

ParsedValue parse_as(IntegerRange range, std::string_view text) {
  const std::optional<std::int64_t> value = integer_from(text);
  if (value && *value >= range.min && *value <= range.max) return *value;
  return std::nullopt;
}

ParsedValue parse_as(RealRange range, std::string_view text) {
  const std::optional<double> value = real_from(text);
  if (value && *value >= range.min && *value <= range.max) return *value;
  return std::nullopt;
}

ParsedValue parse_as(const IntegerChoices& choices, std::string_view text) {
  const std::optional<std::int64_t> value = integer_from(text);
  if (value && std::ranges::count(choices.values, *value) > 0) return *value;
  return std::nullopt;
}

ParsedValue parse_as(const Choices& choices, std::string_view text) {
  const std::string name = lower_case(text);
  if (std::ranges::count(choices.names, name) > 0) return name;
  return std::nullopt;
}

ParsedValue parse_as(TextType /*type*/, std::string_view text) { return std::string(text); }

std::string_view unquoted(std::string_view text) {
  const bool has_quotes =
      text.size() >= 2 && text.front() == text.back() && (text[0] == '"' || text[0] == '\'');
  return has_quotes ? text.substr(1, text.size() - 2) : text;
}

template <class T>
std::string alternatives(const std::vector<T>& items) {
  if (items.size() < 2) return fmt::format("{}", fmt::join(items, ""));
  return fmt::format("{} or {}", fmt::join(items.begin(), items.end() - 1, ", "), items.back());
}

/// Frequencies read better as 6000e6.
std::string limit_text(double limit) {
  return std::abs(limit) >= 1e6 ? fmt::format("{}e6", limit / 1e6) : fmt::format("{}", limit);
}

std::string values_of(BooleanType /*type*/) { return "true or false"; }
std::string values_of(IntegerRange range) {
  return fmt::format("an integer from {} to {}", range.min, range.max);
}
std::string values_of(RealRange range) {
  return fmt::format("a number from {} to {}", limit_text(range.min), limit_text(range.max));
}
std::string values_of(const IntegerChoices& choices) { return alternatives(choices.values); }
std::string values_of(const Choices& choices) { return alternatives(choices.names); }
std::string values_of(TextType /*type*/) { return "text"; }

}  // namespace

std::string describe_values(const OptionType& type) {
  return std::visit([](const auto& each) { return values_of(each); }, type);
}

std::string setting_text(const SettingValue& value) {
  return std::visit([](const auto& each) { return fmt::format("{}", each); }, value);
}

SettingValue parse_value(std::string_view name, const OptionType& type, std::string_view text) {
  const std::string_view bare = unquoted(trimmed(text));
  ParsedValue value = std::visit([&](const auto& each) { return parse_as(each, bare); }, type);
  if (!value) {
    throw InputError(
        fmt::format("{} cannot be {}: it takes {}", name, in_quotes(bare), describe_values(type)));
  }
  return *std::move(value);
}

}  // namespace utralab
