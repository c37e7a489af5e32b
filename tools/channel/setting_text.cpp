#include "tools/channel/setting_text.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <optional>

#include "common/base/error.h"
#include "common/base/text.h"

namespace utralab {
namespace {

template <class Number>
Number number_in_range(std::string_view key, std::string_view text, std::optional<Number> value,
                       Number least, Number most, std::string_view kind) {
  if (value && *value >= least && *value <= most) return *value;
  throw InputError(fmt::format("{} is {}; it must be {} from {} to {}", key, in_quotes(text), kind,
                               least, most));
}

}  // namespace

double real_from_text(std::string_view key, std::string_view text, double least, double most) {
  return number_in_range(key, text, written_real(text), least, most, "a number");
}

std::uint64_t whole_from_text(std::string_view key, std::string_view text, std::uint64_t least,
                              std::uint64_t most) {
  const std::optional<std::int64_t> value = written_integer(text);
  return number_in_range(key, text, value >= 0 ? std::optional<std::uint64_t>(value) : std::nullopt,
                         least, most, "a whole number");
}

int choice_from_text(std::string_view key, std::string_view text,
                     std::span<const std::string_view> choices) {
  const auto found = std::ranges::find(choices, lower_case(text));
  if (found == choices.end()) {
    throw InputError(
        fmt::format("{} is '{}'; it must be one of: {}", key, text, fmt::join(choices, ", ")));
  }
  return static_cast<int>(found - choices.begin());
}

bool flag_from_text(std::string_view key, std::string_view text) {
  constexpr std::array<std::string_view, 2> kWords{"false", "true"};
  return choice_from_text(key, text, kWords) == 1;
}

std::vector<std::string_view> words_of(std::string_view text) {
  constexpr std::string_view kSpaces = " \t\n";
  std::vector<std::string_view> words;
  for (std::size_t first = text.find_first_not_of(kSpaces); first != std::string_view::npos;) {
    const std::size_t end = text.find_first_of(kSpaces, first);
    words.push_back(text.substr(first, end - first));
    first = text.find_first_not_of(kSpaces, end);
  }
  return words;
}

}  // namespace utralab
