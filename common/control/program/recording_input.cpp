#include "common/control/program/recording_input.h"

#include <fmt/core.h>

#include "common/base/error.h"
#include "common/control/program/common_flags.h"

namespace utralab {

std::vector<Flag> recording_input_flags() {
  return {
      {"--rate", "HZ", "Sample rate of a raw file, such as 7.68e6; overrides SigMF's"},
      {"--format", "TYPE", "Its samples: ci16_le (UHD), cf32_le (GNU Radio), ci8 (HackRF), ..."},
      {"--channels", "N", "Channels interleaved in it"},
      {"--channel", "K", "Use only this channel, counted from 0"},
      {"--offset", "HZ", "Where the carrier lies in the recording's spectrum"},
      {"--inverted", "BOOL", "Whether that spectrum is inverted: true or false"}};
}

RecordingOptions recording_options_from(const Arguments& arguments) {
  RecordingOptions options{
      .rate_hz = typed_flag<double>(arguments, "--rate",
                                    RealRange{kLowestRecordingRateHz, kHighestRecordingRateHz}),
      .channels = typed_flag<std::int64_t>(arguments, "--channels",
                                           IntegerRange{1, kMostRecordingChannels}),
      .only_channel = typed_flag<std::int64_t>(arguments, "--channel",
                                               IntegerRange{0, kMostRecordingChannels - 1})};
  if (const auto name = arguments.value("--format")) options.format = sample_format_named(*name);
  return options;
}

TuningLimits tuning_limits_from(const Arguments& arguments) {
  constexpr double kMostOffsetHz = kHighestRecordingRateHz / 2;
  return {typed_flag<double>(arguments, "--offset", RealRange{-kMostOffsetHz, kMostOffsetHz}),
          typed_flag<bool>(arguments, "--inverted", BooleanType{})};
}

void protect_recording(OutputGuard& guard, const Recording& recording) {
  guard.protect(recording.path);
  for (const Dataset& dataset : recording.datasets) {
    std::filesystem::path path = dataset.file.container;
    guard.protect(path);
    guard.protect(path.replace_extension(".sigmf-meta"));
  }
}

std::vector<Flag> replay_flags() {
  std::vector<Flag> flags = recording_input_flags();
  flags.insert(flags.begin(), {"--replay", "FILE", "Receive a recording in place of the radio"});
  return flags;
}

std::optional<Replay> replay_from(const Arguments& arguments) {
  const std::optional<std::string> path = arguments.value("--replay");
  if (!path) {
    refuse_recording_input_flags(arguments, "needs --replay");
    return std::nullopt;
  }
  Recording recording = open_recording(*path, recording_options_from(arguments));
  const Tuning tuning = tuning_limits_from(arguments).plain_tuning(recording);
  return Replay{std::move(recording), tuning};
}

void refuse_recording_input_flags(const Arguments& arguments, const std::string& instead) {
  for (const Flag& flag : recording_input_flags()) {
    if (!arguments.has(flag.name)) continue;
    throw InputError(fmt::format("{} describes a recording, and {}", flag.name, instead));
  }
}

}  // namespace utralab
