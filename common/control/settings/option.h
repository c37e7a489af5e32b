// One setting: its key, the values that it takes, and how they are written.
#pragma once

#include <cstdint>
#include <functional>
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

class Settings;

/// A set of the ways in which commands use settings.
using Uses = unsigned;

namespace use {

inline constexpr Uses kEnd = 1U << 0;     ///< utralab-nodeb, utralab-ue and utralab check.
inline constexpr Uses kReplay = 1U << 1;  ///< utralab-ue --replay.
inline constexpr Uses kDemo = 1U << 2;    ///< utralab demo and utralab latency.
inline constexpr Uses kLink = 1U << 3;    ///< This and the next two include their campaigns.
inline constexpr Uses kSystem = 1U << 4;
inline constexpr Uses kCqiCode = 1U << 5;
inline constexpr Uses kChannel = 1U << 6;
inline constexpr Uses kScanFile = 1U << 7;
inline constexpr Uses kScanRadio = 1U << 8;
inline constexpr Uses kCalibrate = 1U << 9;
inline constexpr Uses kEmulate = 1U << 10;
inline constexpr Uses kAll = ~0U;

/// Those that run a core as a program, those that run one at all, and those that open a radio.
inline constexpr Uses kPrograms = kEnd | kReplay | kDemo;
inline constexpr Uses kCores = kPrograms | kLink;
inline constexpr Uses kRadios = kEnd | kDemo | kScanRadio | kCalibrate | kEmulate;

}  // namespace use

/// What other settings must be for one to have an effect.
struct Condition {
  std::string text;  ///< Follows "it needs", such as "ue.receiver=mpic".
  /// The settings have the values that the run gives to those that are unset.
  std::function<bool(const Settings&)> holds;
  Uses asked_in = use::kAll;
};

/// When a setting has an effect: in one of these uses, and if every condition holds.
struct Scope {
  Uses uses = use::kAll;
  std::vector<Condition> conditions{};
};

/// What a command was given, and the same with the values that it gives to those that are unset.
struct SettingsInUse {
  const Settings& given;
  const Settings& used;
  Uses use;
};

/// For example {"cell.antennas", IntegerChoices{{1, 2, 4}}, "4", "Node B antennas."}.
struct Option {
  std::string key;
  OptionType type;
  /// As a user would write it. With std::nullopt, `help` says what happens when it is not set.
  std::optional<std::string> default_text;
  std::string help;  ///< One line.
  Scope scope{};
  /// Warnings of a value that is allowed and has an effect, but is likely a mistake. May be empty.
  std::function<std::vector<std::string>(const SettingsInUse&)> doubts{};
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
