#include "common/control/settings/tap_table_csv.h"

#include <fmt/core.h>
#include <boost/algorithm/string/replace.hpp>
#include <boost/tokenizer.hpp>

#include <algorithm>
#include <array>
#include <cctype>
#include <map>
#include <optional>
#include <sstream>

#include "common/base/error.h"
#include "common/base/text.h"
#include "common/control/settings/tap_numbers.h"

namespace utralab {
namespace {

using Cells = std::vector<std::string>;

struct CsvLine {
  std::string place;
  std::string text;
};

struct ProfileColumns {
  char separator = ',';
  std::size_t delay = 0;
  std::size_t power = 1;
  std::size_t count = 2;
  TapUnits units{};
  Cells headings{};
  int header_lines = 0;  ///< 2 with a row of units.
  bool has_bare_unit = false;

  bool has_units() const { return units.delay_ns && units.power; }
};

/// By preference: a comma may be a decimal mark in a file that has one of the others.
constexpr std::string_view kSeparators = ";\t|, ";

/// Without empty cells at the end. Runs of spaces count as one.
Cells cells_of(const std::string& line, char separator) {
  const boost::escaped_list_separator<char> syntax("", std::string(1, separator), "\"");
  Cells cells;
  for (const std::string& cell : boost::tokenizer(line, syntax)) {
    if (separator != ' ' || !cell.empty()) cells.emplace_back(trimmed(cell));
  }
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

Cells headings_in(const CsvLine& line, char separator) {
  std::string text = line.text.substr(line.text.starts_with("# ") ? 2 : 0);
  for (const char* unit : {" (", " ["}) boost::replace_all(text, unit, unit + 1);
  return cells_of(text, separator);
}

/// The plainest heading for the delays, or else for the powers.
std::optional<std::pair<std::size_t, TapHeading>> column_among(const Cells& headings, bool is_delay,
                                                               const std::string& place) {
  std::multimap<std::pair<bool, int>, std::pair<std::size_t, TapHeading>> ranked;
  for (std::size_t column = 0; column < headings.size(); ++column) {
    const std::optional<TapHeading> heading = tap_heading(headings[column]);
    if (!heading || heading->is_delay != is_delay) continue;
    ranked.insert({{!heading->has_unit(), heading->rank}, {column, *heading}});
  }
  if (ranked.empty()) return std::nullopt;
  const auto& [rank, best] = *ranked.begin();
  if (ranked.count(rank) == 1) return best;
  if (rank.first || best.second.is_bare_unit() || place.empty()) return std::nullopt;
  throw InputError(place + ": two columns have the same name");
}

std::optional<ProfileColumns> columns_of(const Cells& headings, char separator,
                                         const std::string& place) {
  constexpr std::size_t kMostColumns = 1000;
  if (headings.size() > kMostColumns) return std::nullopt;
  const auto names = [&](bool is_delay) {
    return std::ranges::any_of(headings, [&](const std::string& text) {
      const std::optional<TapHeading> heading = tap_heading(text);
      return heading && heading->is_delay == is_delay;
    });
  };
  if (!names(true) || !names(false)) return std::nullopt;
  const auto delay = column_among(headings, true, place);
  const auto power = column_among(headings, false, place);
  if (!delay || !power) return std::nullopt;
  return ProfileColumns{separator,
                        delay->first,
                        power->first,
                        headings.size(),
                        {delay->second.units.delay_ns, power->second.units.power},
                        headings,
                        1,
                        delay->second.is_bare_unit() || power->second.is_bare_unit()};
}

bool has_a_digit(const std::string& text) {
  return text.find_first_of("0123456789") != std::string::npos;
}

/// A header that has both units.
std::optional<ProfileColumns> columns_named_in(const CsvLine& line) {
  for (const char separator : kSeparators) {
    auto columns = columns_of(headings_in(line, separator), separator, line.place);
    if (!columns || !columns->has_units()) continue;
    // In a sentence, such as "power 3 dB at 5 ns", a unit is no heading.
    if (separator != ' ' || !columns->has_bare_unit || !has_a_digit(line.text)) return columns;
  }
  return std::nullopt;
}

/// A header that needs the line below it: a row of units, or else a path to prove it no title.
std::optional<ProfileColumns> columns_named_above(const CsvLine& line, const CsvLine& below) {
  for (const char separator : kSeparators) {
    Cells headings = headings_in(line, separator);
    const Cells cells = cells_of(below.text, separator);
    auto plain = columns_of(headings, separator, "");
    if (!plain || cells.size() > headings.size()) continue;
    if (has_a_digit(below.text)) {
      const bool fits = separator == ' ' ? cells.size() == headings.size()
                                         : cells.size() > std::max(plain->delay, plain->power);
      if (fits && !plain->has_units() && has_a_digit(cells[plain->delay])) return plain;
      continue;
    }
    const auto is_unit = [&](std::size_t column) {
      return column < cells.size() &&
             tap_heading(cells[column]).value_or(TapHeading()).is_bare_unit();
    };
    if (!is_unit(plain->delay) && !is_unit(plain->power)) continue;
    for (std::size_t n = 0; n < cells.size(); ++n) headings[n] += " " + cells[n];
    auto columns = columns_of(headings, separator, "");
    if (!columns || columns->delay != plain->delay || columns->power != plain->power) continue;
    columns->header_lines = 2;
    return columns;
  }
  return std::nullopt;
}

/// A spreadsheet's errors, such as #N/A, #VALUE! and ####, are cells and not comments.
std::size_t comment_start(std::string_view line) {
  const std::size_t hash = line.find('#');
  const std::size_t after = line.find_first_not_of("#ABCDEFGHIJKLMNOPQRSTUVWXYZ", hash);
  const bool is_error = after < line.size() && after > hash + 1 &&
                        std::string_view("/!?,;\t|\"").find(line[after]) != std::string_view::npos;
  return is_error ? line.size() : std::min(hash, line.size());
}

/// Without comments, empty rows, and the line in which a spreadsheet names its separator.
std::vector<CsvLine> filled_lines(const std::string& text, const std::string& name,
                                  CommentedHeader comments) {
  std::vector<CsvLine> lines;
  std::istringstream stream(text);
  int number = 0;
  for (std::string line; std::getline(stream, line);) {
    ++number;
    const std::size_t first = line.find_first_not_of(" \t\"");
    const std::string place = fmt::format("{}:{}", name, number);
    // In a header, a # may be all or part of a column's name.
    const bool is_passed_over =
        comments == CommentedHeader::ignored && trimmed(line).starts_with('#');
    if (is_passed_over || !columns_named_in({place, line})) line.resize(comment_start(line));
    const bool is_empty = trimmed(line).find_first_not_of(";\t|, \"") == std::string::npos;
    if (is_empty || lower_case(line.substr(first, 4)) == "sep=") continue;
    lines.push_back({place, line});
  }
  return lines;
}

bool has_a_letter_first(const CsvLine& line) {
  const std::size_t first = line.text.find_first_not_of(";\t|, \"");
  return std::isalpha(static_cast<unsigned char>(line.text[first])) != 0;
}

/// Without a header the units are ns and dB, which a comment above the rows may contradict.
void refuse_other_units(const std::string& text, const std::string& name) {
  constexpr std::array<std::string_view, 14> kOtherUnits{
      "us",   "usec",  "microseconds", "ms",     "s",   "sec",       "seconds",
      "chip", "chips", "samples",      "linear", "lin", "amplitude", "magnitude"};
  std::istringstream stream(text);
  int number = 0;
  for (std::string line; std::getline(stream, line);) {
    ++number;
    if (!trimmed(line).empty() && !trimmed(line).starts_with('#')) return;
    const std::string plain = with_plain_micro(line);
    const auto is_named = [&](const char* subject) {
      return plain.find(subject) != std::string::npos;
    };
    if (std::ranges::none_of(std::array{"delay", "tau", "time", "unit", "power"}, is_named))
      continue;
    for (const std::string& word :
         boost::tokenizer(plain, boost::char_separator(" \t,;|_()[]/:#\".=-"))) {
      if (std::ranges::count(kOtherUnits, word) == 0) continue;
      throw InputError(fmt::format(
          "{}:{}: the comment speaks of {}, so the units are in doubt; add a header that names "
          "delay_ns or delay_us, and power_db",
          name, number, in_quotes(word)));
    }
  }
}

char separator_in(const CsvLine& line) {
  for (const char separator : kSeparators) {
    if (trimmed(line.text).find(separator) != std::string::npos) return separator;
  }
  return ',';
}

ProfileColumns unnamed_columns(const std::vector<CsvLine>& lines) {
  const auto heading = std::ranges::find_if_not(lines, has_a_letter_first);
  if (heading != lines.begin()) {
    const CsvLine& last = *std::prev(heading);
    throw InputError(fmt::format(
        "{}: the header must name delay_ns and power_db, or the like in other units, but it is {}",
        last.place, in_quotes(last.text)));
  }
  return {separator_in(lines.front())};
}

bool is_comment(const CsvLine& line) { return trimmed(line.text).starts_with('#'); }

/// The first that the file has. But a title or a comment can read like one, so a further header
/// right below it takes its place, unless that is a comment.
std::pair<std::size_t, std::optional<ProfileColumns>> find_header(
    const std::vector<CsvLine>& lines) {
  std::pair<std::size_t, std::optional<ProfileColumns>> found;
  for (std::size_t n = 0; n < lines.size(); ++n) {
    if (found.second && is_comment(lines[n])) continue;
    const auto below = std::find_if_not(lines.begin() + static_cast<std::ptrdiff_t>(n) + 1,
                                        lines.end(), is_comment);
    std::optional<ProfileColumns> columns;
    if (below != lines.end() && !is_comment(lines[n]))
      columns = columns_named_above(lines[n], *below);
    if (!columns) columns = columns_named_in(lines[n]);
    if (!columns && found.second && !has_a_letter_first(lines[n])) break;
    if (!columns) continue;
    // A row of units that contradicts its header is left to be refused as a path.
    if (found.second && columns->has_bare_unit && !is_comment(lines[found.first])) break;
    found = {n, columns};
    if (columns->header_lines > 1) break;
  }
  return found;
}

/// Takes the header, and whatever stands above it as a title, out of `lines`.
std::optional<ProfileColumns> take_header(std::vector<CsvLine>& lines) {
  auto [place, columns] = find_header(lines);
  const auto header = lines.begin() + static_cast<std::ptrdiff_t>(place);
  if (!columns) return std::nullopt;
  for (auto title = lines.begin(); title != header; ++title) {
    const Cells cells = cells_of(title->text, columns->separator);
    if (cells.size() == columns->count && written_real(cells[columns->delay]) &&
        written_real(cells[columns->power])) {
      throw InputError(header->place + ": the header stands below a path");
    }
  }
  lines.erase(lines.begin(), header + 1);
  std::erase_if(lines,
                [](const CsvLine& line) { return is_comment(line) && columns_named_in(line); });
  if (columns->header_lines > 1) lines.erase(lines.begin());
  if (lines.empty()) return columns;

  // A header that was typed by hand may be parted otherwise than its rows, or have spaces in names.
  const bool has_spaces = columns->separator == ' ';
  if (cells_of(lines.front().text, columns->separator).size() == 1) {
    columns->separator = separator_in(lines.front());
  }
  if (has_spaces && columns->count > 2 &&
      cells_of(lines.front().text, columns->separator).size() == 2) {
    const bool delay_first = columns->delay < columns->power;
    columns = {columns->separator, delay_first ? 0U : 1U, delay_first ? 1U : 0U, 2, columns->units};
  }
  return columns;
}

/// Empty unless a further cell asks for other fading than the classical Rayleigh kind.
std::string other_fading_in(const Cells& cells, const ProfileColumns& columns) {
  const auto has_word = [](const std::string& text,
                           std::initializer_list<std::string_view> wanted) {
    const std::string plain = lower_case(text);
    const boost::tokenizer words(plain, boost::char_separator(" _-.,:()[]/+"));
    return std::any_of(words.begin(), words.end(), [&](const std::string& word) {
      return std::ranges::count(wanted, word) > 0;
    });
  };
  for (std::size_t n = 0; n < cells.size(); ++n) {
    if (n == columns.delay || n == columns.power) continue;
    const std::string& heading = columns.headings[n];
    const bool has_factor =
        has_word(heading, {"k", "kfactor", "los", "rice", "rician", "ricean"}) &&
        (written_real(cells[n]).value_or(0) != 0 || has_word(cells[n], {"yes", "true"}));
    if (has_factor ||
        (has_word(cells[n], {"los", "sight", "rice", "rician", "ricean", "direct", "specular"}) &&
         !has_word(cells[n], {"no", "non"}))) {
      return "a line of sight";
    }
    if (has_word(heading, {"doppler", "spectrum", "fading", "distribution"}) &&
        has_word(cells[n], {"flat", "gauss", "gaussian", "gaus1", "gaus2", "constant", "static",
                            "pure", "nakagami"})) {
      return "the fading " + in_quotes(cells[n]);
    }
  }
  return "";
}

}  // namespace

WrittenTable table_in_csv(const std::string& text, const std::string& name,
                          CommentedHeader comments) {
  std::vector<CsvLine> lines = filled_lines(text, name, comments);
  if (lines.empty()) return {};
  const std::optional<ProfileColumns> named = take_header(lines);
  if (!named) refuse_other_units(text, name);
  const ProfileColumns columns = named ? *named : unnamed_columns(lines);

  WrittenTable table{.has_header = named.has_value(), .units = columns.units};
  std::vector<WrittenPath>& paths = table.paths;
  for (const CsvLine& line : lines) {
    const Cells cells = cells_of(line.text, columns.separator);
    if (cells.size() > columns.count || cells.size() <= std::max(columns.delay, columns.power)) {
      throw InputError(
          fmt::format("{}: expected {} cells, with the delay and the power, but {} has {}{}",
                      line.place, columns.count, in_quotes(line.text), cells.size(),
                      columns.separator == ',' && cells.size() > columns.count
                          ? "; with decimal commas, part the cells with semicolons"
                          : ""));
    }
    paths.push_back({line.place, cells[columns.delay], cells[columns.power]});
    if (const std::string fading = other_fading_in(cells, columns);
        !fading.empty() && table.doubts.empty()) {
      table.doubts.push_back(fmt::format(
          "{}: this path has {}, but every tap of a profile becomes Rayleigh, with the classical "
          "Doppler spectrum",
          line.place, fading));
    }
  }
  use_decimal_points(paths, columns.separator);
  return table;
}

}  // namespace utralab
