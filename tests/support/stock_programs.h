// UHD's own programs and examples.
#pragma once

#include <cstdlib>
#include <filesystem>
#include <sstream>
#include <stdexcept>
#include <string>

namespace utralab {

/// That of the first UHD on the PATH that has it.
inline std::string path_of_stock_program(const std::string& name) {
  const char* path = std::getenv("PATH");
  std::istringstream folders(std::string(path != nullptr ? path : "") + ":/usr/bin:/usr/local/bin");
  for (std::string bin; std::getline(folders, bin, ':');) {
    for (const char* folder : {".", "../libexec/uhd/examples", "../lib/uhd/examples"}) {
      const std::filesystem::path program = std::filesystem::absolute(bin + "/" + folder) / name;
      if (std::filesystem::exists(program)) return program;
    }
  }
  throw std::runtime_error(name + " is missing; install uhd-host");
}

}  // namespace utralab
