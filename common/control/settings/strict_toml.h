// Turns TOML as people type it into TOML as its grammar has it.
#pragma once

#include <string>
#include <string_view>

namespace utralab {

/// Outside strings and comments, it mends True and FALSE, numbers such as 2.14G, .5 and 007, a word
/// processor's quotes and no-break spaces. Each line keeps its number. Throws InputError, with
/// `name`, for nesting so deep that the parser should not see it.
std::string strict_toml(std::string_view text, const std::string& name);

/// For a line, from 1, that the parser refused: a phrase such as ", where strings need quotes".
/// Empty if the line shows none of the usual slips.
std::string_view likely_toml_slip(std::string_view text, int line);

}  // namespace utralab
