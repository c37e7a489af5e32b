// Reads the value of one setting from text. Each function throws an InputError that names the key
// and its valid values.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

namespace utralab {

double real_from_text(std::string_view key, std::string_view text, double least, double most);
std::uint64_t whole_from_text(std::string_view key, std::string_view text, std::uint64_t least,
                              std::uint64_t most);
/// The index of `text` in `choices`.
int choice_from_text(std::string_view key, std::string_view text,
                     std::span<const std::string_view> choices);
bool flag_from_text(std::string_view key, std::string_view text);

/// The parts between spaces, which separate a list since UHD takes commas for itself.
std::vector<std::string_view> words_of(std::string_view text);

}  // namespace utralab
