#include "common/control/settings/option.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/base/error.h"
#include "common/base/text.h"

namespace utralab {
namespace {

using ParsedValue = std::optional<SettingValue>;

ParsedValue parse_as(BooleanType /*type*/, std::string_view text) {
  const std::string word = lower_case(text);
  if (word == "true" || word == "on" || word == "yes" || word == "1") return true;
  if (word == "false" || word == "off" || word == "no" || word == "0") return false;
  return std::nullopt;
}

ParsedValue parse_as(IntegerRange range, std::string_view text) {
  const std::optional<std::int64_t> value = written_integer(text);
  if (value && *value >= range.min && *value <= range.max) return *value;
  return std::nullopt;
}

ParsedValue parse_as(RealRange range, std::string_view text) {
  const std::optional<double> value = written_real(text);
  if (value && *value >= range.min && *value <= range.max) return *value;
  return std::nullopt;
}

ParsedValue parse_as(const IntegerChoices& choices, std::string_view text) {
  const std::optional<std::int64_t> value = written_integer(text);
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

std::string hint_for(const OptionType& type, std::string_view text) {
  if (const auto* choices = std::get_if<Choices>(&type)) {
    const std::vector<std::string_view> names(choices->names.begin(), choices->names.end());
    const std::vector<std::string_view> likely = near_names(lower_case(text), names);
    return likely.size() == 1 ? suggestion(likely) : "";
  }
  std::string with_point(text);
  std::ranges::replace(with_point, ',', '.');
  return with_point != text && written_real(with_point) ? ", with a decimal point and no comma"
                                                        : "";
}

}  // namespace

std::string describe_values(const OptionType& type) {
  return std::visit([](const auto& each) { return values_of(each); }, type);
}

std::string setting_text(const SettingValue& value) {
  return std::visit([](const auto& each) { return fmt::format("{}", each); }, value);
}

SettingValue parse_value(std::string_view name, const OptionType& type, std::string_view text) {
  const std::string_view bare = unquoted(trimmed(text));
  const bool is_frequency = name.ends_with("_hz") || name == "--rate";
  const bool has_unit = is_frequency && lower_case(bare).ends_with("hz");
  const std::string_view plain = has_unit ? trimmed(bare.substr(0, bare.size() - 2)) : bare;
  ParsedValue value = std::visit([&](const auto& each) { return parse_as(each, plain); }, type);
  if (!value) {
    throw InputError(fmt::format("{} cannot be {}: it takes {}{}", name, in_quotes(bare),
                                 describe_values(type), hint_for(type, bare)));
  }
  return *std::move(value);
}

}  // namespace utralab
