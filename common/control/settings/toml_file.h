// Reads a TOML file as a flat list of dotted keys and their values.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace utralab {

struct TomlEntry {
  std::string key;   ///< Lower case, such as "channel.model".
  std::string text;  ///< The value as it would be written after --set KEY=.
  int line = 0;
};

/// Throws InputError, with the line, for bad syntax, a repeated key, a list or a date.
std::vector<TomlEntry> read_toml_file(const std::filesystem::path& path);

}  // namespace utralab
