// utralab: the demo and the offline tools.
#include "tools/cli/commands.h"

int main(int argc, char** argv) {
  using namespace utralab;
  const Command program{.name = "utralab",
                        .summary = "A UMTS FDD Node B and UE with HSDPA and multi-antenna feedback",
                        .example = "utralab demo --seconds 10",
                        .subcommands = {
                            demo_command(),
                            ctl_command(),
                            latency_command(),
                            link_command(),
                            sweep_command(),
                            system_command(),
                            scan_command(),
                            channel_command(),
                            check_command(),
                            calibrate_command(),
                            emulate_command(),
                            settings_command(),
                        }};
  return run_program(program, argc, argv);
}
