#include "common/radio/recording/sigmf_reader.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <cctype>
#include <functional>

#include "common/base/error.h"
#include "common/base/text.h"
#include "common/radio/recording/sigmf_metadata.h"

namespace utralab {
namespace {

namespace fs = std::filesystem;
using nlohmann::json;

constexpr std::int64_t kLongestTime = std::int64_t{1} << 44;  // Days: a double still times a chip.

/// Looks a file up on disk, or in an archive.
using FileFinder = std::function<StoredFile(const fs::path&)>;

/// In capitals if the path's own is, as on a FAT drive.
fs::path with_extension(fs::path path, std::string extension) {
  if (lower_case(path.extension().string()) == extension) return path;
  if (path.extension().string().starts_with(".SIGMF-")) {
    for (char& letter : extension) letter = static_cast<char>(std::toupper(letter));
  }
  return path.replace_extension(extension);
}

Dataset described_dataset(const SigmfMetadata& meta, const FileFinder& find,
                          const RecordingOptions& options) {
  const json& global = meta.object("global");
  if (meta.says(global, "core:metadata_only", true)) meta.refuse("it is metadata only");
  const std::optional<std::string> datatype = meta.text(global, "core:datatype");
  if (!datatype && !options.format) meta.refuse("it has no core:datatype; give one with --format");
  const std::int64_t channels =
      options.channels.value_or(meta.count(global, "core:num_channels").value_or(1));
  if (channels < 1 || channels > kMostRecordingChannels) {
    meta.refuse(fmt::format("core:num_channels must be from 1 to {}", kMostRecordingChannels));
  }
  const SampleFormat format =
      options.format ? *options.format : sample_format_named(lower_case(trimmed(*datatype)));
  // The specification keeps a foreign dataset in the metadata's own folder.
  const std::optional<std::string> foreign = meta.text(global, "core:dataset");
  StoredFile file = find(foreign ? meta.name().parent_path() / fs::path(*foreign).filename()
                                 : with_extension(meta.name(), ".sigmf-data"));
  if (file.size == 0) throw InputError(fmt::format("{} is empty", file.name.string()));
  file.size -= std::min(meta.count(global, "core:trailing_bytes").value_or(0), file.size);
  return {file, format, static_cast<int>(channels), {}};
}

/// Fills in the dataset's captures, as far as its data and its first frequency go.
void read_captures(const SigmfMetadata& meta, Dataset& dataset, Recording& recording) {
  Capture open;
  const auto room = [&] { return (dataset.file.size - open.first_byte) / dataset.stride_bytes(); };
  std::optional<std::int64_t> index_of_time_zero;
  std::optional<std::int64_t> length;
  const json& captures = meta.list(meta.root(), "captures");
  const auto written_start = [&](const json& entry) {
    return meta.count(entry, "core:sample_start").value_or(0);
  };
  // In a part of a longer recording, some writers count from core:offset and others from 0.
  std::int64_t offset = meta.count(meta.object("global"), "core:offset").value_or(0);
  if (captures.empty() || written_start(captures.front()) < offset) offset = 0;
  for (const json& entry : captures) {
    const std::int64_t start = written_start(entry) - offset;
    if (start < open.first_sample) meta.refuse("its captures are not sorted by core:sample_start");
    open.samples = start - open.first_sample;
    if (open.samples >= room()) break;

    const std::optional<double> centre_hz = meta.number(entry, "core:frequency");
    if (start > 0 && centre_hz && recording.centre_hz && centre_hz != recording.centre_hz) {
      recording.notes.push_back(
          fmt::format("the frequency changes at sample {}, and the rest is left out", start));
      length = open.samples;
      break;
    }
    if (!recording.centre_hz) recording.centre_hz = centre_hz;

    if (open.samples > 0) dataset.captures.push_back(open);
    const std::int64_t byte = open.first_byte + open.samples * dataset.stride_bytes();
    const std::int64_t header = meta.count(entry, "core:header_bytes").value_or(0);
    open = {start, 0, open.end_time(), byte + std::min(header, dataset.file.size - byte)};
    const std::optional<std::int64_t> index = meta.count(entry, "core:global_index");
    // With no index on the first capture, the specification takes it to be its sample_start.
    if (start == 0 || !index_of_time_zero)
      index_of_time_zero = start == 0 ? index.value_or(offset) : offset;
    if (!index) continue;
    if (*index - *index_of_time_zero > kLongestTime) {
      meta.refuse("core:global_index leaves a gap of days");
    }
    open.time = std::max(open.time, *index - *index_of_time_zero);
  }
  open.samples = length.value_or(room());
  if (open.samples > 0) dataset.captures.push_back(open);
}

void add_sigmf_recording(const StoredFile& file, const FileFinder& find,
                         const RecordingOptions& options, Recording& recording) {
  const SigmfMetadata meta(file);
  const json& global = meta.object("global");
  for (const json& extension : meta.list(global, "core:extensions")) {
    if (!meta.says(extension, "optional", false)) continue;
    recording.notes.push_back(fmt::format("the required SigMF extension {:.60} is not supported",
                                          json(meta.text(extension, "name").value_or("")).dump()));
  }
  Dataset dataset = described_dataset(meta, find, options);
  const std::optional<double> rate_hz =
      options.rate_hz ? options.rate_hz : meta.number(global, "core:sample_rate");
  if (!rate_hz) meta.refuse("it has no core:sample_rate; give the sample rate with --rate");
  if (!recording.datasets.empty() && *rate_hz != recording.rate_hz) {
    meta.refuse("its sample rate differs from that of the collection's first recording");
  }
  recording.rate_hz = *rate_hz;
  read_captures(meta, dataset, recording);
  recording.datasets.push_back(std::move(dataset));
}

void add_sigmf_collection(const StoredFile& file, const FileFinder& find,
                          const RecordingOptions& options, Recording& recording) {
  const SigmfMetadata meta(file);
  const json& streams = meta.list(meta.object("collection"), "core:streams");
  if (streams.empty() || streams.size() > kMostRecordingChannels) {
    meta.refuse(fmt::format("core:streams must list 1 to {} recordings", kMostRecordingChannels));
  }
  for (const json& stream : streams) {
    // Before version 1.1, a stream was the pair [name, hash].
    const bool is_pair = stream.is_array() && !stream.empty() && stream[0].is_string();
    std::string name =
        is_pair ? stream[0].get<std::string>() : meta.text(stream, "name").value_or("");
    if (name.empty()) meta.refuse("a stream has no name");
    if (!name.ends_with(".sigmf-meta")) name += ".sigmf-meta";
    add_sigmf_recording(find(file.name.parent_path() / name), find, options, recording);
  }
}

void add_sigmf_archive(const RecordingOptions& options, Recording& recording) {
  const std::map<fs::path, StoredFile> members = tar_members(recording.path);
  const FileFinder find = [&](const fs::path& name) {
    // A collection lies at the top, and its recordings may have folders of their own.
    for (const fs::path& place : {name, name.parent_path() / name.stem() / name.filename()}) {
      const auto member = members.find(place.lexically_normal());
      if (member != members.end()) return member->second;
    }
    throw InputError(fmt::format("{} lacks {}", recording.path.string(), name.string()));
  };
  std::vector<StoredFile> metas;
  for (const auto& [name, member] : members) {
    if (name.filename().string().starts_with("._")) continue;  // Attributes, from macOS.
    if (name.extension() == ".sigmf-meta") metas.push_back(member);
    if (name.extension() != ".sigmf-collection") continue;
    return add_sigmf_collection(member, find, options, recording);
  }
  if (metas.empty()) {
    throw InputError(fmt::format("{} holds no .sigmf-meta file", recording.path.string()));
  }
  if (metas.size() > 1) {
    recording.notes.push_back(fmt::format("of the archive's {} recordings, only {} is read",
                                          metas.size(), metas.front().name.string()));
  }
  add_sigmf_recording(metas.front(), find, options, recording);
}

}  // namespace

std::optional<Recording> open_sigmf(const fs::path& path, const RecordingOptions& options) {
  std::error_code unreadable;
  const std::string extension = lower_case(path.extension().string());
  const fs::path beside = with_extension(path, ".sigmf-meta");
  const fs::path of_stem = fs::path(path) += ".sigmf-meta";
  Recording recording{.path = path};
  if (extension == ".sigmf-collection") {
    add_sigmf_collection(stored_file_at(path), stored_file_at, options, recording);
  } else if (!fs::exists(path, unreadable) && fs::exists(of_stem, unreadable)) {
    add_sigmf_recording(stored_file_at(of_stem), stored_file_at, options, recording);
  } else if (extension == ".sigmf") {
    add_sigmf_archive(options, recording);
  } else if (extension == ".sigmf-meta" ||
             (extension == ".sigmf-data" && fs::exists(beside, unreadable))) {
    add_sigmf_recording(stored_file_at(beside), stored_file_at, options, recording);
  } else {
    return std::nullopt;
  }
  return recording;
}

}  // namespace utralab
