// Runs a line as a user would type it.
#pragma once

#include "tests/system/program.h"

namespace utralab {

/// The line finds the project in $SOURCE, and its build in $BUILD.
inline Outcome run_shell_line(const std::filesystem::path& folder, const std::string& line) {
  return Program({"/bin/bash", "-ec", "SOURCE=$1 BUILD=$2; cd \"$0\"; " + line, folder,
                  UTRALAB_SOURCE_DIR, UTRALAB_BINARY_DIR})
      .wait();
}

}  // namespace utralab
