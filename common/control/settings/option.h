// One setting: its key, the values that it takes, and how they are written.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace utralab {

using SettingValue = std::variant<bool, std::int64_t, double, std::string>;

struct BooleanType {};
/// Limits are inclusive.
struct IntegerRange {
  std::int64_t min = 0;
  std::int64_t max = 0;
};
struct RealRange {
  double min = 0;
  double max = 0;
};
struct IntegerChoices {
  std::vector<std::int64_t> values;
};
/// Names are lower case; a user may write them in any case.
struct Choices {
  std::vector<std::string> names;
};
struct TextType {};
using OptionType =
    std::variant<BooleanType, IntegerRange, RealRange, IntegerChoices, Choices, TextType>;

/// For example {"cell.antennas", IntegerChoices{{1, 2, 4}}, "4", "Node B antennas."}.
struct Option {
  std::string key;
  OptionType type;
  /// As a user would write it. With std::nullopt, `help` says what happens when it is not set.
  std::optional<std::string> default_text;
  std::string help;  ///< One line.
};

/// Each area of the product gives a list; all_options() joins them.
using Options = std::vector<Option>;

/// Such as "1, 2 or 4", or "a number from 0 to 500".
std::string describe_values(const OptionType& type);

/// Text that Settings::set reads back as the same value.
std::string setting_text(const SettingValue& value);

/// Reads a user's text. Throws InputError with `name` and the valid values.
SettingValue parse_value(std::string_view name, const OptionType& type, std::string_view text);

}  // namespace utralab
