#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <cmath>
#include <stdexcept>

#include "common/base/units.h"
#include "tools/scan/output/json_stream.h"
#include "tools/scan/output/scan_output.h"
#include "tools/scan/output/scan_tables.h"

namespace utralab {
namespace {

using Json = JsonStream::Json;

double to_places(double value, int places) {
  const double scale = std::pow(10, places);
  return std::round(value * scale) / scale + 0.0;  // The sum turns -0 into 0.
}

template <class Value>
Json or_null(const std::optional<Value>& value) {
  return value ? Json(*value) : Json();
}

Json transmission_json(const HsTransmission& transmission) {
  const HsscchMessage& message = transmission.message;
  Json entry{{"subframe", transmission.subframe.index},
             {"sf128_code", transmission.sf128_code},
             {"h_rnti", transmission.h_rnti},
             {"part1", fmt::format("{:08b}", transmission.fields.part1)},
             {"part2", fmt::format("{:013b}", transmission.fields.part2)},
             {"modulation", modulation_name(message.modulation)},
             {"codes", message.codes},
             {"first_code", message.first_code},
             {"tbs_index", message.size_index},
             {"harq", message.harq_process},
             {"xrv", message.redundancy_version},
             {"ndi", message.new_data ? 1 : 0},
             {"hs_dsch", verdict_name(transmission.verdict)},
             {"tb_bits", or_null(transmission.block_bits)}};
  if (transmission.verdict != BlockVerdict::crc_ok) return entry;
  entry["n_ir"] = or_null(transmission.soft_buffer_bits);
  entry["transmissions_combined"] = transmission.transmissions_combined;
  entry["tb_crc24"] = fmt::format("{:06x}", transmission.crc);
  if (transmission.mode != TransmitMode::single) entry["diversity"] = mode_name(transmission.mode);
  return entry;
}

Json path_json(const MeasuredProfile::Peak& path) {
  return {{"delay_us", to_places(path.delay_us(), 2)},
          {"power_db", to_places(db_from_power(path.power), 1)}};
}

Json bch_json(const BchBlock& block) {
  return {{"frame", block.first_frame.index}, {"sfn", block.sfn}, {"tb_hex", block_hex(block)}};
}

void write_cell(const ScannedCell& cell, JsonStream& json) {
  json.open_object({{"scrambling_code", cell.scrambling_code},
                    {"frame_start_sample", to_places(cell.frame_start_sample, 2)},
                    {"cfo_hz", to_places(cell.frequency_offset_hz, 1)},
                    {"cpich_ec_io_db", to_places(cell.cpich_ec_io_db, 1)},
                    {"sfn_at_frame_start", or_null(cell.sfn_at_frame_start)},
                    {"antennas", cell.antennas},
                    {"clock_error_ppm", to_places(cell.clock_error_ppm, 1)}});
  json.put_list("delay_profile", cell.delay_profile.paths(), path_json);
  json.put_list("code_power_db", cell.code_power_db, [](float db) { return to_places(db, 1); });
  json.put_list("bch", cell.bch, bch_json);
  json.put_list("hs_scch", cell.hs, transmission_json);
  json.close('}');
}

}  // namespace

void write_scan_json(const ScanResult& result, const Json& about_run, std::ostream& out) {
  const Recording& recording = result.recording;
  JsonStream json(out);
  json.open_object({{"source", result.source},
                    {"format", recording.datasets.front().format.name()},
                    {"sample_rate_hz", recording.rate_hz},
                    {"centre_hz", or_null(recording.centre_hz)},
                    {"channels", recording.antennas.size()},
                    {"seconds", recording.seconds()},
                    {"scanned_seconds", result.scanned_seconds},
                    {"inverted", result.tuning.inverted},
                    {"blanked_spikes", result.blanked_spikes},
                    {"notes", recording.notes}});
  json.open_list("cells");
  for (const ScannedCell& cell : result.cells) write_cell(cell, json);
  json.close(']');
  json.put_members(about_run);
  json.close('}');
  if (!(out << '\n' << std::flush)) throw std::runtime_error("cannot write the scan's JSON");
}

}  // namespace utralab
