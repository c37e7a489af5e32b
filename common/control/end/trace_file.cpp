#include "common/control/end/trace_file.h"

#include <fmt/core.h>

#include <array>
#include <bit>
#include <cerrno>
#include <system_error>
#include <utility>

#include "common/base/error.h"
#include "common/phy/physical/link_timing.h"

namespace utralab {
namespace {

constexpr std::array<char, 16> kTraceMagic{"utralab trace\n"};
constexpr int kTraceEventsPerRead = 4096;

struct TraceHeader {
  std::array<char, 16> magic{};
  std::int32_t version = 0;
  std::int32_t is_ue = 0;
  std::int32_t lockstep = 0;
  std::int32_t lead_samples = 0;
};
static_assert(std::endian::native == std::endian::little);
static_assert(sizeof(TraceHeader) == 32 && sizeof(TraceEvent) == 16);

std::string errno_text() { return std::generic_category().message(errno); }

}  // namespace

std::filesystem::path trace_path(const std::filesystem::path& path, Role role) {
  std::error_code unknown;
  return is_directory(path, unknown) ? path / (role_name(role) + ".trace") : path;
}

TraceWriter::TraceWriter(std::filesystem::path path, const TraceInfo& info, bool overwrite)
    : path_(std::move(path)) {
  if (std::error_code unknown; !overwrite && exists(symlink_status(path_, unknown))) {
    throw InputError(fmt::format("{} exists; --force overwrites it", path_.string()));
  }
  file_.open(path_, std::ios::binary);
  if (!file_) {
    throw InputError(fmt::format("cannot write the trace '{}': {}", path_.string(), errno_text()));
  }
  const TraceHeader header{kTraceMagic, kTraceVersion, info.role == Role::ue ? 1 : 0,
                           info.lockstep ? 1 : 0, info.lead_samples};
  write(std::as_bytes(std::span(&header, 1)));
}

void TraceWriter::flush() {
  stamper_.drain(events_);
  write(std::as_bytes(std::span(events_)));
}

void TraceWriter::note_run_end(SampleTime run_samples) {
  if (std::exchange(run_has_ended_, true)) return;
  const TraceEvent last(0, TraceStage::run_ended, run_samples, 0);
  write(std::as_bytes(std::span(&last, 1)));
}

void TraceWriter::write(std::span<const std::byte> bytes) {
  file_.write(reinterpret_cast<const char*>(bytes.data()), std::ssize(bytes));
  if (!file_.flush()) {
    throw std::system_error(errno, std::generic_category(), "cannot write " + path_.string());
  }
}

TraceReader::TraceReader(const std::filesystem::path& path)
    : file_(path, std::ios::binary), events_(kTraceEventsPerRead) {
  if (!file_) throw InputError(fmt::format("cannot read {}: {}", path.string(), errno_text()));
  TraceHeader header;
  if (!file_.read(reinterpret_cast<char*>(&header), sizeof header) || header.magic != kTraceMagic) {
    throw InputError(fmt::format("{} is not a trace; --trace writes one", path.string()));
  }
  if (header.version != kTraceVersion) {
    throw InputError(fmt::format("{} has trace format {}, and this build reads only format {}",
                                 path.string(), header.version, kTraceVersion));
  }
  if (header.lead_samples <= 0 || header.lead_samples > kLongestLeadSamples) {
    throw InputError(fmt::format("{} is damaged: its lead is impossible", path.string()));
  }
  info_ = {header.is_ue != 0 ? Role::ue : Role::nodeb, header.lockstep != 0, header.lead_samples};
}

std::span<const TraceEvent> TraceReader::next_events() {
  file_.read(reinterpret_cast<char*>(events_.data()), kTraceEventsPerRead * sizeof(TraceEvent));
  return std::span(events_).first(file_.gcount() / sizeof(TraceEvent));
}

}  // namespace utralab
