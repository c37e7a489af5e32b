#include "common/control/end/trace_file.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <cerrno>
#include <optional>
#include <system_error>
#include <utility>

#include "common/base/error.h"
#include "common/phy/physical/link_timing.h"

namespace utralab {
namespace {

constexpr std::array<char, 16> kTraceMagic{"utralab trace\n"};
constexpr int kTraceEventsPerRead = 4096;
constexpr std::uint32_t kMostProvenanceBytes = 1 << 20;
constexpr int kDeepestProvenance = 8;
constexpr const char* kRoundTripKey = "round_trip_us";

struct TraceHeader {
  std::array<char, 16> magic{};
  std::int32_t version = 0;
  std::int32_t is_ue = 0;
  std::int32_t lockstep = 0;
  std::int32_t lead_samples = 0;
};
static_assert(std::endian::native == std::endian::little);
static_assert(sizeof(TraceHeader) == 32 && sizeof(TraceEvent) == 16);

const std::filesystem::path& claimed_trace(const std::filesystem::path& path, bool overwrite) {
  OutputGuard(overwrite).claim(path);
  return path;
}

/// The header, the provenance's length and its text, with spaces up to a multiple of an event.
std::string trace_preamble(const TraceInfo& info) {
  const TraceHeader header{kTraceMagic, kTraceVersion, info.role == Role::ue ? 1 : 0,
                           info.lockstep ? 1 : 0, info.lead_samples};
  std::string text = info.provenance;
  if (info.round_trip_us > 0) {
    auto provenance = nlohmann::ordered_json::parse(text);
    provenance[kRoundTripKey] = info.round_trip_us;
    text = provenance.dump(2);
  }
  while ((sizeof(std::uint32_t) + text.size()) % sizeof(TraceEvent) != 0) text += ' ';
  const auto length = static_cast<std::uint32_t>(text.size());
  return std::string(reinterpret_cast<const char*>(&header), sizeof header) +
         std::string(reinterpret_cast<const char*>(&length), sizeof length) + text;
}

/// Empty if it is damaged.
std::optional<std::string> read_trace_provenance(std::istream& file) {
  std::uint32_t length = 0;
  if (!file.read(reinterpret_cast<char*>(&length), sizeof length) ||
      length > kMostProvenanceBytes) {
    return std::nullopt;
  }
  std::string text(length, '\0');
  if (!file.read(text.data(), length)) return std::nullopt;
  int deepest = 0;
  const auto note_depth = [&](int depth, auto /*event*/, auto& /*value*/) {
    deepest = std::max(deepest, depth);
    return deepest <= kDeepestProvenance;
  };
  const bool is_object = nlohmann::ordered_json::parse(text, note_depth, false).is_object();
  if (!is_object || deepest > kDeepestProvenance) return std::nullopt;
  return text;
}

}  // namespace

std::filesystem::path trace_path(const std::filesystem::path& path, Role role) {
  std::error_code unknown;
  return is_directory(path, unknown) ? path / (role_name(role) + ".trace") : path;
}

TraceWriter::TraceWriter(const std::filesystem::path& path, const TraceInfo& info, bool overwrite)
    : file_(claimed_trace(path, overwrite), GrowingFile::Start::afresh) {
  file_.append(trace_preamble(info));
}

void TraceWriter::flush() {
  stamper_.drain(events_);
  file_.append(std::as_bytes(std::span(events_)));
}

void TraceWriter::note_run_end(SampleTime run_samples) {
  if (std::exchange(run_has_ended_, true)) return;
  const TraceEvent last(0, TraceStage::run_ended, run_samples, 0);
  file_.append(std::as_bytes(std::span(&last, 1)));
}

TraceReader::TraceReader(const std::filesystem::path& path)
    : file_(path, std::ios::binary), events_(kTraceEventsPerRead) {
  if (!file_) {
    throw InputError(
        fmt::format("cannot read {}: {}", path.string(), std::generic_category().message(errno)));
  }
  TraceHeader header;
  if (!file_.read(reinterpret_cast<char*>(&header), sizeof header) || header.magic != kTraceMagic) {
    throw InputError(fmt::format("{} is not a trace; --trace writes one", path.string()));
  }
  if (header.version != kTraceVersion) {
    throw InputError(fmt::format("{} has trace format {}, and this utralab reads format {}",
                                 path.string(), header.version, kTraceVersion));
  }
  if (header.lead_samples <= 0 || header.lead_samples > kLongestLeadSamples) {
    throw InputError(fmt::format("{} is damaged: its lead is impossible", path.string()));
  }
  info_ = {header.is_ue != 0 ? Role::ue : Role::nodeb, header.lockstep != 0, header.lead_samples};
  const std::optional<std::string> provenance = read_trace_provenance(file_);
  if (!provenance) {
    throw InputError(fmt::format("{} is damaged: its settings cannot be read", path.string()));
  }
  info_.provenance = *provenance;
  const auto round_trip_us = nlohmann::ordered_json::parse(*provenance)[kRoundTripKey];
  if (round_trip_us.is_number())
    info_.round_trip_us = std::clamp(round_trip_us.get<double>(), 0.0, 1e6);
}

std::span<const TraceEvent> TraceReader::next_events() {
  file_.read(reinterpret_cast<char*>(events_.data()), kTraceEventsPerRead * sizeof(TraceEvent));
  return std::span(events_).first(file_.gcount() / sizeof(TraceEvent));
}

}  // namespace utralab
