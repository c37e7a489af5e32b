#include "common/base/text.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numeric>

namespace utralab {
namespace {

template <class Number>
std::optional<Number> whole_text_as(std::string_view text) {
  constexpr std::string_view kMinusSign = "\u2212";
  std::string plain(text);
  if (text.starts_with(kMinusSign)) plain.replace(0, kMinusSign.size(), "-");
  if (text.starts_with('+') && !text.starts_with("+-")) plain.erase(0, 1);
  Number number{};
  const auto [end, error] = std::from_chars(plain.data(), plain.data() + plain.size(), number);
  if (error != std::errc{} || end != plain.data() + plain.size()) return std::nullopt;
  return number;
}

/// 0 for any other letter. An m might be milli, so it is not taken for M.
int exponent_of_prefix(char letter) {
  if (letter == 'k' || letter == 'K') return 3;
  if (letter == 'M') return 6;
  return letter == 'G' || letter == 'g' ? 9 : 0;
}

}  // namespace

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& letter : result) {
    if (letter >= 'A' && letter <= 'Z') letter += 'a' - 'A';
  }
  return result;
}

std::string_view trimmed(std::string_view text) {
  constexpr std::array<std::string_view, 5> kSpaces{" ", "\t", "\r", "\n", "\u00A0"};
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    for (const std::string_view space : kSpaces) {
      if (text.starts_with(space)) text.remove_prefix(space.size());
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
  }
  return text;
}

std::string in_quotes(std::string_view text) {
  constexpr std::size_t kMaxShown = 60;
  std::size_t length = std::min(text.size(), kMaxShown);
  while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80) --length;  // UTF-8.
  std::string shown(text.substr(0, length));
  for (char& letter : shown) {
    if (static_cast<unsigned char>(letter) < ' ') letter = '?';
  }
  return fmt::format("'{}{}'", shown, length < text.size() ? "..." : "");
}

std::optional<double> written_real(std::string_view text) {
  const int exponent = text.empty() ? 0 : exponent_of_prefix(text.back());
  if (exponent == 0) return whole_text_as<double>(text);
  // An exponent in place of the prefix, so that 2.14G is rounded once, as 2.14e9 is.
  text.remove_suffix(1);
  return whole_text_as<double>(fmt::format("{}e{}", trimmed(text), exponent));
}

std::optional<std::int64_t> written_integer(std::string_view text) {
  if (const auto integer = whole_text_as<std::int64_t>(text)) return integer;
  const std::optional<double> real = written_real(text);
  if (real && std::abs(*real) <= 0x1p53 && *real == std::floor(*real)) {
    return static_cast<std::int64_t>(*real);
  }
  return std::nullopt;
}

int edit_distance(std::string_view from, std::string_view to) {
  std::vector<int> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  std::vector<int> above = row;
  std::vector<int> two_above = row;
  for (std::size_t i = 0; i < from.size(); ++i) {
    two_above.swap(above);
    above.swap(row);
    row[0] = above[0] + 1;
    for (std::size_t j = 0; j < to.size(); ++j) {
      row[j + 1] = std::min({above[j] + (from[i] == to[j] ? 0 : 1), above[j + 1] + 1, row[j] + 1});
      if (i > 0 && j > 0 && from[i] == to[j - 1] && from[i - 1] == to[j]) {
        row[j + 1] = std::min(row[j + 1], two_above[j - 1] + 1);
      }
    }
  }
  return row.back();
}

std::vector<std::string_view> near_names(std::string_view name,
                                         std::span<const std::string_view> names) {
  std::vector<std::string_view> nearest;
  int least_distance = name.size() < 4 ? 1 : (name.size() < 12 ? 2 : 3);
  for (const std::string_view each : names) {
    if (std::abs(std::ssize(name) - std::ssize(each)) > least_distance) continue;
    const int distance = edit_distance(name, each);
    if (distance < least_distance) nearest.clear();
    least_distance = std::min(least_distance, distance);
    if (distance == least_distance) nearest.push_back(each);
  }
  return nearest;
}

std::string suggestion(std::span<const std::string_view> likely) {
  return likely.empty() ? "." : fmt::format("; did you mean {}?", fmt::join(likely, " or "));
}

}  // namespace utralab
