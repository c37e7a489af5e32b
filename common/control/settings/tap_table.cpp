#include "common/control/settings/tap_table.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "common/base/error.h"
#include "common/base/text.h"
#include "common/base/text_file.h"
#include "common/base/units.h"
#include "common/control/settings/tap_table_csv.h"
#include "common/control/settings/toml_tree.h"

namespace utralab {
namespace {

constexpr double kTapPowerRangeDb = 200;
/// A quarter of a chip. Delays in any larger unit than ns lie within this, if taken for ns.
constexpr double kFlatSpanNs = 65;
/// Where the file says ns, only a span that no room has is doubted.
constexpr double kImplausibleSpanNs = 5;

WrittenTable table_in_toml(const std::filesystem::path& path) {
  constexpr std::array<std::string_view, 2> kKeys{"delay_ns", "power_db"};
  const TomlNode root = read_toml_tree(path);
  for (const TomlNode& child : root.children) {
    if (std::ranges::count(kKeys, child.key) > 0) continue;
    throw InputError(fmt::format("{}:{}: unknown key {}{} A profile has delay_ns and power_db",
                                 path.string(), child.line, in_quotes(child.key),
                                 suggestion(near_names(child.key, kKeys))));
  }
  const TomlNode* delays = root.find("delay_ns");
  const TomlNode* powers = root.find("power_db");
  const auto is_list = [](const TomlNode* node) {
    return node != nullptr && node->shape == TomlNode::Shape::list;
  };
  if (!is_list(delays) || !is_list(powers) || delays->children.size() != powers->children.size()) {
    throw InputError(path.string() + " must hold two lists of equal length, delay_ns and power_db");
  }
  WrittenTable table{.units = {1, PowerUnit::db}};
  for (std::size_t i = 0; i < delays->children.size(); ++i) {
    table.paths.push_back({fmt::format("{}, path {}", path.string(), i + 1),
                           delays->children[i].text, powers->children[i].text});
  }
  return table;
}

double tap_number(const std::string& place, std::string_view name, const std::string& text,
                  double least, double most) {
  const std::optional<double> value = written_real(text);
  if (value && *value >= least && *value <= most) return *value;
  throw InputError(fmt::format("{}: {} is {}; it must be a number from {} to {}", place, name,
                               in_quotes(text), least, most));
}

TapTable::Tap checked_tap(const WrittenPath& path, double delay_unit_ns, PowerUnit unit) {
  const double delay_ns =
      delay_unit_ns * tap_number(path.place, delay_unit_ns == 1 ? "delay_ns" : "the delay",
                                 path.delay, 0, kLongestTapDelayNs / delay_unit_ns);
  if (unit == PowerUnit::db || unit == PowerUnit::db_of_loss) {
    const double db =
        tap_number(path.place, "power_db", path.power, -kTapPowerRangeDb, kTapPowerRangeDb);
    return {delay_ns, unit == PowerUnit::db ? db : -db};
  }
  const double value = tap_number(path.place, "the linear value", path.power, 0, 1e10);
  const double power = unit == PowerUnit::amplitude ? value * value : value;
  return {delay_ns, std::max(db_from_power(power), -kTapPowerRangeDb)};
}

/// A cell that is no number is refused later.
std::vector<double> numbers_in(const WrittenTable& table, std::string WrittenPath::*cell) {
  std::vector<double> numbers;
  numbers.reserve(table.paths.size());
  for (const WrittenPath& path : table.paths)
    numbers.push_back(written_real(path.*cell).value_or(0));
  return numbers;
}

/// Empty unless they look like shares or percentages.
std::string why_not_decibels(const std::vector<double>& powers) {
  const auto [least, most] = std::ranges::minmax(powers);
  if (least < 0 || least == most) return "";
  if (most <= 1) return "all powers lie between 0 and 1";
  return std::abs(std::reduce(powers.begin(), powers.end()) - 100) < 1 ? "the powers add up to 100"
                                                                       : "";
}

/// For a header that names no unit. What its numbers cannot settle is refused, or doubted.
void infer_units(WrittenTable& table, const std::string& name) {
  constexpr double kSecondNs = 1e9;
  if (!table.units.delay_ns) {
    const double longest = std::ranges::max(numbers_in(table, &WrittenPath::delay));
    if (longest * kSecondNs <= kLongestTapDelayNs) {
      table.units.delay_ns = kSecondNs;
    } else if (longest < kFlatSpanNs) {
      throw InputError(fmt::format(
          "{}: the header gives the delays no unit, and they reach only {}; name the column "
          "delay_ns, delay_us or delay_chips",
          name, longest));
    } else {
      table.units.delay_ns = 1;
      table.doubts.push_back(name +
                             ": the header gives the delays no unit, so they are taken as "
                             "ns; name the column delay_ns, if that is right");
    }
  }
  if (table.units.power) return;
  const std::vector<double> powers = numbers_in(table, &WrittenPath::power);
  if (std::ranges::min(powers) >= 0 && std::ranges::max(powers) > std::ranges::min(powers)) {
    throw InputError(name +
                     ": the header gives the powers no unit, and none is negative; name the "
                     "column power_db, power_linear or amplitude_linear");
  }
  table.units.power = PowerUnit::db;
}

void doubt_units(TapTable& table, const TapUnits& units, const std::string& name) {
  const double span_ns = table.taps.back().delay_ns - table.taps.front().delay_ns;
  if (span_ns > 0 && span_ns < (units.delay_ns ? kImplausibleSpanNs : kFlatSpanNs)) {
    table.doubts.push_back(fmt::format(
        "{}: all {} delays lie within {:.3g} ns, which is flat fading; if their unit is not ns, "
        "name it in a CSV header, such as delay_us,power_db or delay_s,power_db",
        name, table.taps.size(), span_ns));
  }
  if (units.power.value_or(PowerUnit::db) != PowerUnit::db) return;
  std::vector<double> powers(table.taps.size());
  std::ranges::transform(table.taps, powers.begin(), &TapTable::Tap::power_db);
  if (const std::string cause = why_not_decibels(powers); !cause.empty()) {
    table.doubts.push_back(fmt::format(
        "{}: {}, and are taken as dB; if their unit is linear, say so in a CSV header, such as "
        "delay_ns,power_linear or delay_ns,amplitude_linear",
        name, cause));
  }
}

TapTable checked_table(WrittenTable written, const std::string& name) {
  if (written.paths.empty() || std::ssize(written.paths) > kMaxTaps) {
    throw InputError(fmt::format("{} has {} paths; a profile has 1 to {}", name,
                                 written.paths.size(), kMaxTaps));
  }
  if (written.has_header) infer_units(written, name);
  TapTable table{{}, written.doubts};
  for (const WrittenPath& path : written.paths) {
    table.taps.push_back(checked_tap(path, written.units.delay_ns.value_or(1),
                                     written.units.power.value_or(PowerUnit::db)));
  }
  std::ranges::stable_sort(table.taps, {}, &TapTable::Tap::delay_ns);
  doubt_units(table, written.units, name);
  return table;
}

}  // namespace

TapTable read_tap_table(const std::filesystem::path& path) {
  const std::string name = path.string();
  if (lower_case(path.extension().string()) == ".toml") {
    return checked_table(table_in_toml(path), name);
  }
  const std::string text = read_text_file(path);
  try {
    return checked_table(table_in_csv(text, name, CommentedHeader::counts), name);
  } catch (const InputError& refusal) {
    // What looked like a header may be only a comment.
    try {
      TapTable table = checked_table(table_in_csv(text, name, CommentedHeader::ignored), name);
      table.doubts.push_back(name +
                             ": a comment names columns that do not fit the rows, so these "
                             "are taken as delay_ns and power_db");
      return table;
    } catch (const InputError&) {
      throw InputError(refusal.what());
    }
  }
}

}  // namespace utralab
