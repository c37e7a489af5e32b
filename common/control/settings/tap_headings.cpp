#include "common/control/settings/tap_headings.h"

#include <boost/algorithm/string/replace.hpp>
#include <boost/tokenizer.hpp>

#include <algorithm>
#include <array>
#include <vector>

#include "common/base/air_time.h"
#include "common/base/text.h"

namespace utralab {
namespace {

enum class WordKind { filler, delay, time_unit, power, gain, amplitude, loss, db, linear, watts };

struct HeadingWords {
  WordKind kind;
  std::string_view words;  ///< Between spaces.
  double unit_ns = 0;
};

/// Earlier rows are plainer.
constexpr auto kHeadingWords = std::to_array<HeadingWords>({
    {WordKind::filler,
     " relative rel average avg ave mean tap taps path paths multipath excess ray "
     "cluster channel normalized normalised fractional in of "},
    {WordKind::delay, " delay delays "},
    {WordKind::time_unit, " ns nsec nsecs nanosecond nanoseconds ", 1},
    {WordKind::time_unit, " us usec usecs microsecond microseconds ", 1e3},
    {WordKind::time_unit, " ms msec millisecond milliseconds ", 1e6},
    {WordKind::time_unit, " s sec secs second seconds ", 1e9},
    {WordKind::time_unit, " chip chips tc ", 1e9 / kChipRateHz},
    {WordKind::delay, " time tau "},
    {WordKind::power, " power powers "},
    {WordKind::db, " db "},
    {WordKind::db, " dbm dbc dbr dbw dbfs "},
    {WordKind::power, " pwr pdp "},
    {WordKind::gain, " gain gains level levels "},
    {WordKind::amplitude, " amplitude amplitudes magnitude magnitudes "},
    {WordKind::loss, " loss attenuation "},
    {WordKind::linear, " linear lin "},
    {WordKind::watts, " w mw watts percent % "},
});

using HeadingRows = std::vector<const HeadingWords*>;

/// Splits letters that run together, as in "averagepathgains", trying the longest word first.
bool add_words(std::string_view letters, HeadingRows& rows) {
  if (letters.empty()) return true;
  for (std::size_t size = letters.size(); size > 0; --size) {
    const std::string word = " " + std::string(letters.substr(0, size)) + " ";
    const auto* row = std::ranges::find_if(kHeadingWords, [&](const HeadingWords& each) {
      return each.words.find(word) != std::string_view::npos;
    });
    if (row == kHeadingWords.end()) continue;
    rows.push_back(row);
    if (add_words(letters.substr(size), rows)) return true;
    rows.pop_back();
    if (size == 1 || !word.ends_with("s ")) return false;  // Only a plural's s may start a word.
  }
  return false;
}

std::optional<TapHeading> heading_of(const HeadingRows& rows) {
  const auto has = [&](WordKind kind) {
    return std::ranges::count(rows, kind, &HeadingWords::kind) > 0;
  };
  using enum WordKind;
  const bool is_linear = has(linear) || has(watts);
  const bool names_power = has(power) || has(gain) || has(amplitude) || has(loss);
  TapHeading heading{.is_delay = has(delay) || has(time_unit)};
  if (heading.is_delay == (names_power || has(db) || is_linear)) return std::nullopt;
  for (const HeadingWords* row : rows) {
    heading.rank += 1 + 4 * static_cast<int>(row - kHeadingWords.data());
    if (row->kind != time_unit) continue;
    if (heading.units.delay_ns.value_or(row->unit_ns) != row->unit_ns) return std::nullopt;
    heading.units.delay_ns = row->unit_ns;
  }
  if (!has(delay) && !names_power) heading.rank += TapHeading::kRankOfABareUnit;
  if (has(db) && !is_linear) {
    heading.units.power = has(loss) ? PowerUnit::db_of_loss : PowerUnit::db;
  } else if (has(db) || has(loss)) {
    return std::nullopt;
  } else if (is_linear) {
    if (has(amplitude) == (has(power) || has(watts))) return std::nullopt;
    heading.units.power = has(amplitude) ? PowerUnit::amplitude : PowerUnit::power;
  }
  return heading;
}

}  // namespace

// Of a legacy code page's letters, only a micro sign stands before an s here.
std::string with_plain_micro(const std::string& text) {
  std::string plain = lower_case(text);
  for (const char* micro : {"\u00B5s", "\u03BCs", "\uFFFDs"})
    boost::replace_all(plain, micro, "us");
  return plain;
}

std::optional<TapHeading> tap_heading(const std::string& text) {
  constexpr std::size_t kLongestHeading = 80;
  if (text.size() > kLongestHeading) return std::nullopt;
  std::string plain = with_plain_micro(text);
  boost::replace_all(plain, "\u03C4", "tau");
  boost::replace_all(plain, "\u00A0", " ");
  constexpr const char* kMarks = " _-.,:()[]{}/#";
  HeadingRows rows;
  const boost::tokenizer parts(plain, boost::char_separator(kMarks));
  if (std::all_of(parts.begin(), parts.end(),
                  [&](const std::string& part) { return add_words(part, rows); })) {
    return heading_of(rows);
  }
  // A mark may stand within a word, as in "Power D B".
  rows.clear();
  std::erase_if(plain, [&](char letter) {
    return std::string_view(kMarks).find(letter) != std::string_view::npos;
  });
  return add_words(plain, rows) ? heading_of(rows) : std::nullopt;
}

}  // namespace utralab
