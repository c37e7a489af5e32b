// The flags that describe a recording to be read.
#pragma once

#include <optional>
#include <vector>

#include "common/base/output_file.h"
#include "common/control/program/command_line.h"
#include "common/radio/recording/recording_stream.h"

namespace utralab {

/// --rate, --format, --channels, --channel, --offset and --inverted.
std::vector<Flag> recording_input_flags();

RecordingOptions recording_options_from(const Arguments& arguments);
TuningLimits tuning_limits_from(const Arguments& arguments);

void protect_recording(OutputGuard& guard, const Recording& recording);

struct Replay {
  Recording recording;
  Tuning tuning;
};

/// --replay, and the flags above.
std::vector<Flag> replay_flags();

/// Empty without --replay. Throws InputError for a bad recording.
std::optional<Replay> replay_from(const Arguments& arguments);

/// Throws InputError if one of recording_input_flags() was given. `instead` ends the message.
void refuse_recording_input_flags(const Arguments& arguments, const std::string& instead);

}  // namespace utralab
