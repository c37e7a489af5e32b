#include "common/control/settings/tap_numbers.h"

#include <fmt/core.h>

#include <algorithm>

#include "common/base/error.h"
#include "common/base/text.h"

namespace utralab {
namespace {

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
    for (const std::string* number : {&path.delay, &path.power}) {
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

void use_decimal_points(std::vector<WrittenPath>& paths, char separator) {
  for (WrittenPath& path : paths) drop_thousands_space(path.delay);
  const std::optional<char> mark = decimal_mark(paths, separator);
  for (WrittenPath& path : paths) {
    use_decimal_point(path.delay, mark, path.place);
    use_decimal_point(path.power, mark, path.place);
  }
}

}  // namespace utralab
