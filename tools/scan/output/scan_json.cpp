#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <cmath>

#include "common/base/units.h"
#include "tools/scan/output/scan_output.h"
#include "tools/scan/output/scan_tables.h"

namespace utralab {
namespace {

using Json = nlohmann::ordered_json;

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

Json cell_json(const ScannedCell& cell) {
  Json entry{{"scrambling_code", cell.scrambling_code},
             {"frame_start_sample", to_places(cell.frame_start_sample, 2)},
             {"cfo_hz", to_places(cell.frequency_offset_hz, 1)},
             {"cpich_ec_io_db", to_places(cell.cpich_ec_io_db, 1)},
             {"sfn_at_frame_start", or_null(cell.sfn_at_frame_start)},
             {"antennas", cell.antennas},
             {"clock_error_ppm", to_places(cell.clock_error_ppm, 1)}};
  for (const char* list : {"delay_profile", "code_power_db", "bch", "hs_scch"})
    entry[list] = Json::array();
  for (const MeasuredProfile::Peak& path : cell.delay_profile.paths()) {
    entry["delay_profile"].push_back({{"delay_us", to_places(path.delay_us(), 2)},
                                      {"power_db", to_places(db_from_power(path.power), 1)}});
  }
  for (const float power : cell.code_power_db)
    entry["code_power_db"].push_back(to_places(power, 1));
  for (const BchBlock& block : cell.bch) {
    entry["bch"].push_back(
        {{"frame", block.first_frame.index}, {"sfn", block.sfn}, {"tb_hex", block_hex(block)}});
  }
  for (const HsTransmission& transmission : cell.hs)
    entry["hs_scch"].push_back(transmission_json(transmission));
  return entry;
}

}  // namespace

std::string scan_json(const ScanResult& result) {
  const Recording& recording = result.recording;
  Json report{{"source", result.source},
              {"format", recording.datasets.front().format.name()},
              {"sample_rate_hz", recording.rate_hz},
              {"centre_hz", or_null(recording.centre_hz)},
              {"channels", recording.antennas.size()},
              {"seconds", recording.seconds()},
              {"inverted", result.tuning.inverted},
              {"blanked_spikes", result.blanked_spikes},
              {"notes", recording.notes},
              {"cells", Json::array()}};
  for (const ScannedCell& cell : result.cells) report["cells"].push_back(cell_json(cell));
  return report.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace utralab
