#include "tools/channel/setting_text.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>

#include "common/base/error.h"

namespace utralab {
namespace {

template <class Number>
Number number_from_text(std::string_view key, std::string_view text, Number least, Number most,
                        std::string_view kind) {
  const char* first = text.data() + (text.starts_with('+') && !text.starts_with("+-") ? 1 : 0);
  const char* end = text.data() + text.size();
  Number value{};
  const auto [stop, error] = std::from_chars(first, end, value);
  const bool in_range = value >= least && value <= most;  // False for NaN.
  if (error != std::errc{} || stop != end || !in_range) {
    throw InputError(
        fmt::format("{} is '{}'; it must be {} from {} to {}", key, text, kind, least, most));
  }
  return value;
}

}  // namespace

double real_from_text(std::string_view key, std::string_view text, double least, double most) {
  return number_from_text(key, text, least, most, "a number");
}

std::uint64_t whole_from_text(std::string_view key, std::string_view text, std::uint64_t least,
                              std::uint64_t most) {
  return number_from_text(key, text, least, most, "a whole number");
}

int choice_from_text(std::string_view key, std::string_view text,
                     std::span<const std::string_view> choices) {
  const auto found = std::ranges::find(choices, text);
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
