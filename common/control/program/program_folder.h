// Where the running program lies, from which it finds its data, modules and siblings. A build tree
// has the same shape as an installation.
#pragma once

#include <filesystem>

namespace utralab {

inline std::filesystem::path program_folder() {
  return std::filesystem::read_symlink("/proc/self/exe").parent_path();
}

/// Holds fpga_cfg, scenarios and dashboard.
inline std::filesystem::path shared_data_folder() {
  return program_folder().parent_path() / "share/utralab";
}

}  // namespace utralab
