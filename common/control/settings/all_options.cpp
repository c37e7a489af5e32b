#include "common/control/settings/all_options.h"

#include <fmt/core.h>

#include <limits>

#include "common/control/settings/cell_settings.h"
#include "common/control/settings/ip_settings.h"
#include "common/control/settings/link_settings.h"
#include "common/control/settings/mimo_settings.h"
#include "common/control/settings/radio_settings.h"
#include "common/control/settings/setting_warnings.h"
#include "common/control/settings/sim_settings.h"
#include "common/control/settings/study_settings.h"
#include "common/control/settings/system_settings.h"

namespace utralab {
namespace {

constexpr const char* kSettingsIntroduction = R"(# Settings

`utralab settings --markdown` writes this page, and `utralab settings` prints the same list.

Give settings in a TOML file with `--config FILE`, or one at a time with `--set KEY=VALUE`. Both can
be repeated. Later values win, and `--set` wins over every file. The Node B and the UE need the same
link settings, so give both the same file.

```toml
seed = 7

[channel]
model = "veh-a"
speed_kmh = 30
```

- After `--set`, strings need no quotes.
- [Files](files.md) lists the other ways in which a file or a number may be written, and the limits.
- An unknown key or a value out of range stops the command with exit status 2.
- A setting that is given and has no effect is named in a warning on standard error, and the command
  goes on. The last column says when each has one. A campaign names those that have none at any point.

In that column, `ends` is `utralab-nodeb`, `utralab-ue` and `utralab check`; `replay` is
`utralab-ue --replay`; `demo` includes `utralab latency`; and `programs` is all three. `link`, `system` and
`cqi-code` include the campaigns of that kind. The two ends share a file, so neither warns of a setting
that only the other reads.

| Key | Values | Default | Meaning | Has an effect in |
|---|---|---|---|---|
)";

Options general_options() {
  return {{"seed",
           IntegerRange{0, std::numeric_limits<std::int64_t>::max()},
           "1",
           "Fixes the payload, the simulated channel and the noise. Also given as --seed.",
           {~use::kScanFile}}};
}

}  // namespace

Options all_options() {
  Options all;
  for (const Options& area :
       {general_options(), link_options(), mimo_options(), study_options(), cell_options(),
        ip_options(), channel_options(), sim_options(), emulator_options(), radio_options(),
        runtime_options(), system_options()}) {
    all.insert(all.end(), area.begin(), area.end());
  }
  return all;
}

std::string options_help(const Options& options) {
  std::string text;
  for (const Option& option : options) {
    text += fmt::format("{}: {}{}\n    {}\n", option.key, describe_values(option.type),
                        option.default_text ? " (default " + *option.default_text + ")" : "",
                        option.help);
    text += fmt::format("    Has an effect in: {}\n", describe_scope(option.scope));
  }
  return text;
}

std::string options_markdown(const Options& options) {
  std::string text = kSettingsIntroduction;
  for (const Option& option : options) {
    text += fmt::format("| `{}` | {} | {} | {} | {} |\n", option.key, describe_values(option.type),
                        option.default_text ? "`" + *option.default_text + "`" : "", option.help,
                        describe_scope(option.scope));
  }
  return text;
}

}  // namespace utralab
