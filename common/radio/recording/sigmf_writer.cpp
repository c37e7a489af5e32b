#include "common/radio/recording/sigmf_writer.h"

#include <nlohmann/json.hpp>

#include <bit>
#include <utility>

namespace utralab {
namespace {

static_assert(std::endian::native == std::endian::little);

std::string data_path(const std::filesystem::path& stem) { return stem.string() + ".sigmf-data"; }
std::string meta_path(const std::filesystem::path& stem) { return stem.string() + ".sigmf-meta"; }

std::string claimed_data_path(const std::filesystem::path& stem, bool overwrite) {
  OutputGuard guard(overwrite);
  claim_recording(guard, stem);
  return data_path(stem);
}

}  // namespace

void claim_recording(OutputGuard& guard, const std::filesystem::path& stem) {
  if (stem.has_parent_path()) make_output_folder(stem.parent_path());
  guard.claim(data_path(stem));
  guard.claim(meta_path(stem));
}

void refuse_existing_recording(const std::filesystem::path& stem) {
  refuse_existing_file(data_path(stem));
  refuse_existing_file(meta_path(stem));
}

SigmfWriter::SigmfWriter(RecordingInfo info, bool overwrite)
    : info_(std::move(info)),
      data_(claimed_data_path(info_.stem, overwrite), GrowingFile::Start::afresh) {
  replace_metadata();
}

void SigmfWriter::write(SampleTime first, std::span<const Complex> samples) {
  if (first != stream_end_) {
    if (file_samples_ == 0) segments_.clear();
    segments_.push_back({file_samples_, first});
    replace_metadata();
  }
  data_.append(std::as_bytes(samples));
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
  if (!info_.provenance.empty()) {
    meta["global"]["core:extensions"].push_back(
        {{"name", "utralab"}, {"version", "1.0.0"}, {"optional", true}});
    meta["global"]["utralab:run"] = nlohmann::ordered_json::parse(info_.provenance);
  }
  for (const Segment& segment : segments_) {
    meta["captures"].push_back({{"core:sample_start", segment.file_sample},
                                {"core:global_index", segment.stream_sample},
                                {"core:frequency", info_.carrier_hz}});
  }
  meta["annotations"] = nlohmann::ordered_json::array();
  return meta.dump(2, ' ', false, nlohmann::ordered_json::error_handler_t::replace) + '\n';
}

void SigmfWriter::replace_metadata() const { write_whole_file(meta_path(info_.stem), metadata()); }

}  // namespace utralab
