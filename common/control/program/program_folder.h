// Where the running program lies, from which it finds its profiles, modules and siblings.
#pragma once

#include <filesystem>

namespace utralab {

inline std::filesystem::path program_folder() {
  return std::filesystem::read_symlink("/proc/self/exe").parent_path();
}

}  // namespace utralab
