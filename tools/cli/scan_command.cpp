// utralab scan: finds and decodes the cells in a recording, or on the air.
#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <iostream>

#include "common/base/error.h"
#include "common/base/instruction_set.h"
#include "common/control/program/common_flags.h"
#include "common/control/program/provenance.h"
#include "common/control/program/recording_input.h"
#include "common/control/settings/setting_warnings.h"
#include "common/radio/recording/sigmf_writer.h"
#include "tools/cli/commands.h"
#include "tools/cli/temporary_folder.h"
#include "tools/report/html_report.h"
#include "tools/scan/output/scan_output.h"
#include "tools/scan/radio_capture.h"
#include "tools/scan/scan.h"

namespace utralab {
namespace {

namespace fs = std::filesystem;

constexpr SampleTime kDefaultCaptureSamples = 50 * kFrameSamples;

constexpr const char* kCaptureStem = "scan-rx";

/// Before the scan, so that a mistake costs no time.
void claim_scan_files(const Arguments& arguments, OutputGuard guard) {
  if (const auto folder = recording_folder_from(arguments)) {
    claim_recording(guard, *folder / kCaptureStem);
  }
  for (const char* flag : {"--html", "--pcap"}) {
    if (const std::optional<std::string> path = arguments.value(flag)) guard.claim(*path);
  }
}

/// With `options`, for the flags that shape a scan and are not settings.
Json scan_provenance(const Settings& settings, const ScanOptions& options) {
  const auto or_null = [](const auto& value) { return value ? Json(*value) : Json(); };
  Json about_run = provenance(settings);
  about_run["options"] = {
      {"seconds", options.most_samples ? Json(air_seconds(*options.most_samples)) : Json()},
      {"min_ec_io_db", options.least_ec_io_db},
      {"cancel", options.cancel},
      {"channel", or_null(options.recording.only_channel)},
      {"offset_hz", or_null(options.tuning.offset_hz)},
      {"inverted", or_null(options.tuning.inverted)}};
  return about_run;
}

void publish_scan(const Arguments& arguments, const ScanResult& result, const Json& about_run) {
  std::vector<FileContents> files;
  if (const std::optional<std::string> path = arguments.value("--html")) {
    files.push_back({place_for_result(arguments, *path),
                     with_provenance(scan_html(result), indented_json(about_run))});
  }
  if (const std::optional<std::string> path = arguments.value("--pcap")) {
    files.push_back({place_for_result(arguments, *path), scan_pcap(result)});
  }
  write_whole_files(files);
  if (!arguments.has("--json")) return fmt::print("{}", scan_text(result));
  write_scan_json(result, about_run, std::cout);
}

ScanOptions scan_options_from(const Arguments& arguments, const Settings& settings) {
  ScanOptions options{.recording = recording_options_from(arguments),
                      .tuning = tuning_limits_from(arguments),
                      .pilot_code = settings.integer("cell.pilot_code"),
                      .pilot_gain = static_cast<float>(settings.real("cell.pilot_gain")),
                      .cancel = !arguments.has("--no-cancel"),
                      .most_samples = run_samples_from(arguments)};
  options.least_ec_io_db = typed_flag<double>(arguments, "--min-ec-io", RealRange{-26, 0})
                               .value_or(options.least_ec_io_db);
  if (options.most_samples &&
      static_cast<double>(*options.most_samples) < kShortestRecordingSeconds * kSampleRateHz) {
    throw InputError(
        fmt::format("a scan needs --seconds of {} or more", kShortestRecordingSeconds));
  }
  return options;
}

ScanResult scan_radio(const Arguments& arguments, const Settings& settings, ScanOptions options) {
  refuse_recording_input_flags(arguments, "--radio reads none");
  const TemporaryFolder temporary;
  const fs::path stem = recording_folder_from(arguments).value_or(temporary.path()) / kCaptureStem;
  capture_downlink(settings, options.most_samples.value_or(kDefaultCaptureSamples), stem,
                   arguments.has("--force"));
  options.most_samples.reset();
  ScanResult result = scan_recording(stem, options);
  result.source = "radio " + settings.text("radio.profile");
  return result;
}

int run_scan(const Arguments& arguments) {
  const std::optional<std::string> path = arguments.value("FILE");
  if (path.has_value() == arguments.has("--radio")) {
    throw InputError("give either a recording or --radio, as in: utralab scan cell.sigmf-meta");
  }
  if (path && arguments.has("--record")) throw InputError("--record needs --radio");
  const Settings settings = settings_from(arguments);
  const ScanOptions options = scan_options_from(arguments, settings);
  OutputGuard guard = output_guard_from(arguments, settings);
  if (path) protect_recording(guard, open_recording(*path, options.recording));
  claim_scan_files(arguments, guard);
  use_instruction_set(settings.text("runtime.instruction_set"));
  warn_of_settings({settings, settings, path ? use::kScanFile : use::kScanRadio});

  const ScanResult result =
      path ? scan_recording(*path, options) : scan_radio(arguments, settings, options);
  publish_scan(arguments, result, scan_provenance(settings, options));
  return kExitSuccess;
}

}  // namespace

Command scan_command() {
  std::vector<Flag> flags{
      {.name = "FILE",
       .value_name = "PATH",
       .help = "A SigMF recording, collection or archive, or a raw file",
       .optional = true},
      {"--radio", "", "Scan radio.downlink_hz on the radio instead, for --seconds (0.5)"},
      {"--html", "FILE", "Write a report with plots"},
      {"--pcap", "FILE", "Write the BCH blocks for Wireshark"},
      {"--record", "DIR", "Keep what --radio received, as SigMF"},
      force_flag(),
      {"--min-ec-io", "DB", "Leave out cells whose CPICH is weaker than this (-20)"},
      {"--no-cancel", "", "Do not subtract cells from each other: faster, and decodes less"}};
  std::ranges::copy(recording_input_flags(), std::back_inserter(flags));
  return {.name = "scan",
          .summary = "Find and decode the cells in a recording, or on the air",
          .example = "utralab scan capture.dat --rate 7.68e6 --format ci16_le --html cells.html",
          .flags = common_flags(flags),
          .run = run_scan};
}

}  // namespace utralab
