// utralab settings: the reference of every setting.
#include <fmt/core.h>

#include "common/control/settings/all_options.h"
#include "tools/cli/commands.h"

namespace utralab {

Command settings_command() {
  return {.name = "settings",
          .summary = "List every setting, with its values and its default",
          .example = "utralab settings --markdown > docs/settings.md",
          .flags = {{"--markdown", "", "Write the list as a page of the manual"}},
          .run = [](const Arguments& arguments) {
            const auto describe = arguments.has("--markdown") ? options_markdown : options_help;
            fmt::print("{}", describe(all_options()));
            return kExitSuccess;
          }};
}

}  // namespace utralab
