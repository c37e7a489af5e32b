// The subcommands of utralab. Each has a file of its own, and a line in main.cpp.
#pragma once

#include "common/control/program/command_line.h"

namespace utralab {

Command calibrate_command();
Command channel_command();
Command check_command();
Command ctl_command();
Command demo_command();
Command emulate_command();
Command latency_command();
Command link_command();
Command sweep_command();
Command system_command();
Command scan_command();
Command settings_command();

}  // namespace utralab
