// Names and numbers as people write them.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace utralab {

/// Changes the ASCII letters only.
std::string lower_case(std::string_view text);

/// Without white space at either end. A no-break space counts as that.
std::string_view trimmed(std::string_view text);

/// A user's text in quotes, shortened and without control characters, for a message.
std::string in_quotes(std::string_view text);

/// Reads 3, +3.0, 2.14e9, 2.14G or 2.14 G, with the prefixes k, M and G and either minus sign.
std::optional<double> written_real(std::string_view text);

/// The same, for a whole number. Beyond 2^53 it must be written in digits alone.
std::optional<std::int64_t> written_integer(std::string_view text);

/// The fewest insertions, deletions, replacements and swaps of neighbours.
int edit_distance(std::string_view from, std::string_view to);

/// The nearest of `names`, if they are a slip of the finger from `name`.
std::vector<std::string_view> near_names(std::string_view name,
                                         std::span<const std::string_view> names);

/// Ends a sentence: "; did you mean a or b?", or "." if there is nothing to suggest.
std::string suggestion(std::span<const std::string_view> likely);

}  // namespace utralab
