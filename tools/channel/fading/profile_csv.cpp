#include "tools/channel/fading/profile_csv.h"

#include <fmt/core.h>
#include <boost/algorithm/string/replace.hpp>
#include <boost/tokenizer.hpp>

#include <algorithm>
#include <array>
#include <cctype>
#include <optional>
#include <sstream>

#include "common/base/error.h"
#include "common/base/text.h"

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
  double delay_unit_ns = 1;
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

/// In lower case. Of a legacy code page's letters, only a micro sign stands before an s here.
std::string with_plain_micro(const std::string& text) {
  std::string plain = lower_case(text);
  for (const char* micro : {"\u00B5s", "\u03BCs", "\uFFFDs"})
    boost::replace_all(plain, micro, "us");
  return plain;
}

/// "Relative Delay (µs)" gives "delayus".
std::string column_name(const std::string& heading) {
  std::string name = with_plain_micro(heading);
  std::erase_if(name, [](char letter) {
    return std::string_view(" _-.()[]/#").find(letter) != std::string::npos;
  });
  for (const std::string_view word : {"relative", "average", "mean", "tap", "path"}) {
    if (name.starts_with(word)) name.erase(0, word.size());
  }
  return name;
}

std::optional<ProfileColumns> columns_named_in(const CsvLine& line) {
  constexpr std::array<std::pair<std::string_view, double>, 2> kDelayNames{
      {{"delayns", 1}, {"delayus", 1e3}}};
  if (lower_case(line.text).find("power") == std::string::npos) return std::nullopt;
  for (const char separator : kSeparators) {
    // A header may be written as a comment, as numpy.savetxt does.
    std::string headings = line.text.substr(line.text.starts_with("# ") ? 2 : 0);
    for (const char* unit : {" (", " ["}) boost::replace_all(headings, unit, unit + 1);
    Cells names = cells_of(headings, separator);
    std::ranges::transform(names, names.begin(), column_name);
    const auto power = std::ranges::find(names, "powerdb");
    for (const auto& [delay_name, unit_ns] : kDelayNames) {
      const auto delay = std::ranges::find(names, delay_name);
      if (delay == names.end() || power == names.end()) continue;
      if (std::ranges::count(names, delay_name) + std::ranges::count(names, "powerdb") > 2) {
        throw InputError(line.place + ": two columns have the same name");
      }
      return ProfileColumns{separator, static_cast<std::size_t>(delay - names.begin()),
                            static_cast<std::size_t>(power - names.begin()), names.size(), unit_ns};
    }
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
std::vector<CsvLine> filled_lines(const std::string& text, const std::string& name) {
  std::vector<CsvLine> lines;
  std::istringstream stream(text);
  int number = 0;
  for (std::string line; std::getline(stream, line);) {
    ++number;
    const std::size_t first = line.find_first_not_of(" \t\"");
    const std::string place = fmt::format("{}:{}", name, number);
    // In a header, a # may be all or part of a column's name.
    if (!columns_named_in({place, line})) line.resize(comment_start(line));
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

ProfileColumns unnamed_columns(const std::vector<CsvLine>& lines) {
  const auto heading = std::ranges::find_if_not(lines, has_a_letter_first);
  if (heading != lines.begin()) {
    const CsvLine& last = *std::prev(heading);
    throw InputError(fmt::format("{}: the header must name delay_ns and power_db, but it is {}",
                                 last.place, in_quotes(last.text)));
  }
  for (const char separator : kSeparators) {
    if (trimmed(lines.front().text).find(separator) != std::string::npos) return {separator};
  }
  return {};
}

/// Whether its mark might group thousands, as in 1.090 or 1,090.
bool could_be_grouped(std::string_view number) {
  const std::size_t first = number.find_first_of("0123456789");
  const std::size_t mark = number.find_first_of(".,");
  return first < mark && mark - first <= 3 && number[first] != '0' && mark + 4 == number.size() &&
         number.find_first_not_of("0123456789", mark + 1) == std::string_view::npos;
}

/// The decimal mark that the file's other numbers show. Between commas, a point needs no proof.
std::optional<char> decimal_mark(const std::vector<WrittenPath>& paths, char separator) {
  std::optional<char> mark;
  for (const WrittenPath& path : paths) {
    for (const std::string* number : {&path.delay, &path.power_db}) {
      const std::size_t last = number->find_last_of(".,");
      if (last == std::string::npos) continue;
      if (could_be_grouped(*number) && (separator != ',' || (*number)[last] == ',')) continue;
      if (mark && *mark != (*number)[last]) {
        throw InputError(fmt::format("{}: {} has another decimal mark than the numbers before it",
                                     path.place, in_quotes(*number)));
      }
      mark = (*number)[last];
    }
  }
  return mark;
}

/// As in 1 090, which no reader takes for a decimal mark.
void drop_thousands_space(std::string& number) {
  for (const std::string_view space : {" ", "\u00A0", "\u202F", "'"}) {
    const std::size_t at = number.find(space);
    if (at == std::string::npos) continue;
    const std::size_t group = at + space.size();
    if (std::min(number.find_first_not_of("0123456789", group), number.size()) == group + 3) {
      number.erase(at, space.size());
    }
  }
}

void use_decimal_point(std::string& number, std::optional<char> mark, const std::string& place) {
  if (number.find_first_of(".,") == std::string::npos) return;
  if (!mark) {
    throw InputError(fmt::format(
        "{}: {} may have a decimal mark or a thousands separator; write it without the separator, "
        "or with another count of decimals",
        place, in_quotes(number)));
  }
  // A separator of thousands has three digits after it, and then the end or the decimal mark.
  const std::size_t group = number.find(*mark == ',' ? '.' : ',');
  if (group != std::string::npos && std::min(number.find(*mark), number.size()) == group + 4) {
    number.erase(group, 1);
  }
  std::ranges::replace(number, *mark, '.');
}

}  // namespace

std::vector<WrittenPath> written_paths_in_csv(const std::string& text, const std::string& name) {
  std::vector<CsvLine> lines = filled_lines(text, name);
  if (lines.empty()) return {};
  // Whatever stands above the header is a title.
  const auto header = std::ranges::find_if(
      lines, [](const CsvLine& line) { return columns_named_in(line).has_value(); });
  const bool has_header = header != lines.end();
  if (!has_header) refuse_other_units(text, name);
  const ProfileColumns columns = has_header ? *columns_named_in(*header) : unnamed_columns(lines);
  for (auto title = lines.begin(); has_header && title != header; ++title) {
    const Cells cells = cells_of(title->text, columns.separator);
    if (cells.size() == columns.count && written_real(cells[columns.delay]) &&
        written_real(cells[columns.power])) {
      throw InputError(header->place + ": the header stands below a path");
    }
  }
  if (has_header) lines.erase(lines.begin(), header + 1);

  std::vector<WrittenPath> paths;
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
    paths.push_back(
        {line.place, cells[columns.delay], cells[columns.power], columns.delay_unit_ns});
  }
  for (WrittenPath& path : paths) drop_thousands_space(path.delay);
  const std::optional<char> mark = decimal_mark(paths, columns.separator);
  for (WrittenPath& path : paths) {
    use_decimal_point(path.delay, mark, path.place);
    use_decimal_point(path.power_db, mark, path.place);
  }
  return paths;
}

}  // namespace utralab
