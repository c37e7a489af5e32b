// The table of every setting, from which parsing, help and docs/settings.md all come.
#pragma once

#include <string>

#include "common/control/settings/option.h"

namespace utralab {

Options all_options();

/// For a terminal.
std::string options_help(const Options& options);

/// The whole of docs/settings.md.
std::string options_markdown(const Options& options);

}  // namespace utralab
