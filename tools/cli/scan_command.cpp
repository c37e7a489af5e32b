// utralab scan: finds and decodes the cells in a recording, or on the air.
#include <fmt/core.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdlib>
#include <fstream>
#include <system_error>

#include "common/base/error.h"
#include "common/base/instruction_set.h"
#include "common/control/program/common_flags.h"
#include "common/control/program/recording_input.h"
#include "tools/cli/commands.h"
#include "tools/scan/output/scan_output.h"
#include "tools/scan/radio_capture.h"
#include "tools/scan/scan.h"

namespace utralab {
namespace {

namespace fs = std::filesystem;

constexpr SampleTime kDefaultCaptureSamples = 50 * kFrameSamples;

struct ScanFile {
  const char* flag;
  std::string (*contents)(const ScanResult&);
};
constexpr std::array kScanFiles{ScanFile{"--html", scan_html}, ScanFile{"--pcap", scan_pcap}};

class CaptureFolder {
 public:
  CaptureFolder() : path_(fs::temp_directory_path() / "utralab-scan-XXXXXX") {
    if (mkdtemp(path_.data()) == nullptr) {
      throw std::system_error(errno, std::generic_category(), "cannot make " + path_);
    }
  }
  CaptureFolder(const CaptureFolder&) = delete;
  CaptureFolder& operator=(const CaptureFolder&) = delete;
  ~CaptureFolder() {
    std::error_code ignored;
    fs::remove_all(path_, ignored);
  }

  fs::path path() const { return path_; }

 private:
  std::string path_;
};

/// Before the scan, so that a mistake costs no time.
void check_scan_files(const Arguments& arguments) {
  if (arguments.has("--html") && arguments.value("--html") == arguments.value("--pcap")) {
    throw InputError("--html and --pcap name the same file");
  }
  for (const ScanFile& file : kScanFiles) {
    const std::optional<fs::path> path = arguments.value(file.flag);
    if (!path) continue;
    std::error_code unreadable;
    if (!path->has_filename() || fs::is_directory(*path, unreadable)) {
      throw InputError(fmt::format("{} needs the name of a file", file.flag));
    }
    if (fs::exists(*path, unreadable) && !arguments.has("--force")) {
      throw InputError(fmt::format("{} exists; give --force to overwrite it", path->string()));
    }
    if (access((path->parent_path() / ".").c_str(), W_OK) != 0 && !fs::exists(*path, unreadable)) {
      throw InputError(fmt::format("cannot write {}: {}", path->string(),
                                   std::generic_category().message(errno)));
    }
  }
}

void write_scan_files(const Arguments& arguments, const ScanResult& result) {
  for (const ScanFile& file : kScanFiles) {
    const std::optional<std::string> path = arguments.value(file.flag);
    if (!path) continue;
    std::error_code absent;
    for (const Dataset& dataset : result.recording.datasets) {
      if (fs::equivalent(*path, dataset.file.container, absent) ||
          fs::equivalent(*path, result.recording.path, absent)) {
        throw InputError(fmt::format("{} would overwrite the recording itself", file.flag));
      }
    }
    if (!(std::ofstream(*path, std::ios::binary) << file.contents(result) << std::flush)) {
      throw std::system_error(errno, std::generic_category(), "cannot write " + *path);
    }
  }
}

ScanOptions scan_options_from(const Arguments& arguments, const Settings& settings) {
  ScanOptions options{.recording = recording_options_from(arguments),
                      .tuning = tuning_limits_from(arguments),
                      .pilot_code = settings.integer("cell.pilot_code"),
                      .pilot_gain = static_cast<float>(settings.real("cell.pilot_gain")),
                      .cancel = !arguments.has("--no-cancel"),
                      .most_samples = run_samples_from(arguments)};
  if (const std::optional<std::string> text = arguments.value("--min-ec-io")) {
    options.least_ec_io_db = std::get<double>(parse_value("--min-ec-io", RealRange{-26, 0}, *text));
  }
  if (options.most_samples &&
      static_cast<double>(*options.most_samples) < kShortestRecordingSeconds * kSampleRateHz) {
    throw InputError(
        fmt::format("a scan needs --seconds of {} or more", kShortestRecordingSeconds));
  }
  return options;
}

ScanResult scan_radio(const Arguments& arguments, const Settings& settings, ScanOptions options) {
  refuse_recording_input_flags(arguments, "--radio reads none");
  const CaptureFolder temporary;
  const fs::path stem = recording_folder_from(arguments).value_or(temporary.path()) / "scan-rx";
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
  check_scan_files(arguments);
  use_instruction_set(settings.text("runtime.instruction_set"));

  const ScanResult result =
      path ? scan_recording(*path, options) : scan_radio(arguments, settings, options);
  write_scan_files(arguments, result);
  fmt::print("{}", arguments.has("--json") ? scan_json(result) : scan_text(result));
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
      {"--force", "", "Let --html, --pcap and --record overwrite files"},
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
