#include "common/radio/recording/sigmf_writer.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>
#include <nlohmann/json.hpp>

#include <bit>
#include <cerrno>
#include <fstream>
#include <system_error>
#include <utility>

#include "common/base/error.h"

namespace utralab {
namespace {

static_assert(std::endian::native == std::endian::little);

std::string data_path(const std::filesystem::path& stem) { return stem.string() + ".sigmf-data"; }
std::string meta_path(const std::filesystem::path& stem) { return stem.string() + ".sigmf-meta"; }

std::system_error write_error(int code, const std::string& path) {
  return {code, std::generic_category(), "cannot write " + path};
}

}  // namespace

void refuse_existing_recording(const std::filesystem::path& stem) {
  for (const std::string& path : {data_path(stem), meta_path(stem)}) {
    if (std::error_code unknown; exists(std::filesystem::symlink_status(path, unknown))) {
      throw InputError(fmt::format("{} exists; --force overwrites it", path));
    }
  }
}

SigmfWriter::SigmfWriter(RecordingInfo info, bool overwrite) : info_(std::move(info)) {
  if (!overwrite) refuse_existing_recording(info_.stem);
  try {
    std::filesystem::create_directories(std::filesystem::absolute(info_.stem).parent_path());
    const std::string path = data_path(info_.stem);
    if (overwrite) std::filesystem::remove(path);
    replace_metadata();
    data_file_ = open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (data_file_ < 0) throw write_error(errno, path);
  } catch (const std::system_error& error) {
    throw InputError(
        fmt::format("cannot record to {}: {}", info_.stem.string(), error.code().message()));
  }
}

SigmfWriter::~SigmfWriter() { close(data_file_); }

void SigmfWriter::write(SampleTime first, std::span<const Complex> samples) {
  if (first != stream_end_) {
    if (file_samples_ == 0) segments_.clear();
    segments_.push_back({file_samples_, first});
    replace_metadata();
  }
  const auto sample_bytes = static_cast<off_t>(info_.antennas * sizeof(Complex));
  for (std::span<const std::byte> rest = std::as_bytes(samples); !rest.empty();) {
    const ssize_t written = ::write(data_file_, rest.data(), rest.size());
    if (written < 0) {
      const int code = errno;
      std::error_code unmended;  // The failure to report is that of the write.
      std::filesystem::resize_file(data_path(info_.stem), file_samples_ * sample_bytes, unmended);
      throw write_error(code, data_path(info_.stem));
    }
    rest = rest.subspan(written);
  }
  const std::int64_t count = std::ssize(samples) / info_.antennas;
  file_samples_ += count;
  stream_end_ = first + count;
}

std::string SigmfWriter::metadata() const {
  nlohmann::ordered_json meta;
  meta["global"] = {{"core:datatype", "cf32_le"},
                    {"core:version", "1.2.5"},
                    {"core:sample_rate", kSampleRateHz},
                    {"core:num_channels", info_.antennas},
                    {"core:description", info_.description},
                    {"core:hw", info_.hardware},
                    {"core:recorder", "utralab " UTRALAB_VERSION}};
  for (const Segment& segment : segments_) {
    meta["captures"].push_back({{"core:sample_start", segment.file_sample},
                                {"core:global_index", segment.stream_sample},
                                {"core:frequency", info_.carrier_hz}});
  }
  meta["annotations"] = nlohmann::ordered_json::array();
  return meta.dump(2, ' ', false, nlohmann::ordered_json::error_handler_t::replace) + '\n';
}

void SigmfWriter::replace_metadata() const {
  const std::string path = meta_path(info_.stem);
  const std::string draft = fmt::format("{}.{}", path, getpid());
  std::ofstream file(draft);
  file << metadata();
  file.close();
  if (!file || rename(draft.c_str(), path.c_str()) != 0) {
    const int code = errno;
    unlink(draft.c_str());
    throw write_error(code, path);
  }
}

}  // namespace utralab
