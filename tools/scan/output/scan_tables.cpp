#include "tools/scan/output/scan_tables.h"

#include <fmt/format.h>

#include <map>
#include <set>

namespace utralab {
namespace {

struct UeSummary {
  std::set<int> hsscch_codes;
  std::set<std::string_view> modulations;
  int subframes = 0;
  int passed = 0;
  int passed_combined = 0;
  int largest_block_bits = 0;
  std::string soft_buffer = "-";
  std::string mode = "-";

  void add(const HsTransmission& transmission) {
    ++subframes;
    hsscch_codes.insert(transmission.sf128_code);
    modulations.insert(modulation_name(transmission.message.modulation));
    if (transmission.verdict != BlockVerdict::crc_ok) return;
    ++passed;
    passed_combined += transmission.transmissions_combined > 1 ? 1 : 0;
    largest_block_bits = std::max(largest_block_bits, transmission.block_bits.value_or(0));
    if (transmission.soft_buffer_bits) soft_buffer = std::to_string(*transmission.soft_buffer_bits);
    mode = mode_name(transmission.mode);
  }
};

}  // namespace

std::vector<std::string> recording_lines(const ScanResult& result) {
  const Recording& recording = result.recording;
  const std::size_t antennas = recording.antennas.size();
  std::vector lines{fmt::format("{}: {:.1f} ms of {} at {:g} Msps, {} channel{}", result.source,
                                1e3 * recording.seconds(), recording.datasets.front().format.name(),
                                recording.rate_hz / 1e6, antennas, antennas == 1 ? "" : "s")};
  if (recording.centre_hz)
    lines[0] += fmt::format(", centred on {:.7g} MHz", *recording.centre_hz / 1e6);
  if (result.scanned_seconds < recording.seconds()) {
    lines.push_back(
        fmt::format("Only the first {:.1f} ms were read.", 1e3 * result.scanned_seconds));
  }
  if (result.tuning.inverted) lines.emplace_back("The spectrum is inverted.");
  if (result.blanked_spikes > 0)
    lines.push_back(fmt::format("Spikes blanked: {}.", result.blanked_spikes));
  for (const std::string& note : recording.notes) lines.push_back(fmt::format("Note: {}.", note));
  if (result.cells.empty()) lines.emplace_back("No cell was found.");
  return lines;
}

ReportTable cell_table(const ScanResult& result) {
  ReportTable table{{"Code", "Ec/Io dB", "Frame start", "Offset Hz", "Antennas", "Paths", "SFN",
                     "BCH", "HS-SCCH", "HS-DSCH ok"}};
  for (const ScannedCell& cell : result.cells) {
    table.rows.push_back(
        {std::to_string(cell.scrambling_code), fmt::format("{:.1f}", cell.cpich_ec_io_db),
         fmt::format("{:.2f}", cell.frame_start_sample),
         fmt::format("{:+.1f}", cell.frequency_offset_hz), std::to_string(cell.antennas),
         std::to_string(cell.delay_profile.paths().size()),
         cell.sfn_at_frame_start ? std::to_string(*cell.sfn_at_frame_start) : "-",
         std::to_string(cell.bch.size()), std::to_string(cell.hs.size()),
         std::to_string(cell.blocks_passed())});
  }
  return table;
}

ReportTable ue_table(const ScanResult& result) {
  ReportTable table{{"Code", "H-RNTI", "SF128", "Subframes", "CRC ok", "By HARQ", "Modulation",
                     "Most bits", "Soft buffer", "Mode"}};
  for (const ScannedCell& cell : result.cells) {
    std::map<std::uint16_t, UeSummary> ues;
    for (const HsTransmission& transmission : cell.hs) ues[transmission.h_rnti].add(transmission);
    for (const auto& [h_rnti, ue] : ues) {
      table.rows.push_back(
          {std::to_string(cell.scrambling_code), std::to_string(h_rnti),
           fmt::format("{}", fmt::join(ue.hsscch_codes, ",")), std::to_string(ue.subframes),
           std::to_string(ue.passed), std::to_string(ue.passed_combined),
           fmt::format("{}", fmt::join(ue.modulations, ",")),
           ue.passed > 0 ? std::to_string(ue.largest_block_bits) : "-", ue.soft_buffer, ue.mode});
    }
  }
  return table;
}

std::string verdict_name(BlockVerdict verdict) {
  if (verdict == BlockVerdict::not_recorded) return "not recorded";
  return verdict == BlockVerdict::crc_ok ? "crc ok" : "crc fail";
}

std::string mode_name(TransmitMode mode) {
  if (mode == TransmitMode::single) return "single";
  return mode == TransmitMode::sttd ? "sttd" : "closed loop";
}

std::string block_bytes(const BchBlock& block) {
  std::string bytes((kBchBlockBits + 7) / 8, '\0');
  for (int i = 0; i < kBchBlockBits; ++i) {
    bytes[i / 8] = static_cast<char>(bytes[i / 8] | block.bits[i] << (7 - i % 8));
  }
  return bytes;
}

std::string block_hex(const BchBlock& block) {
  std::string hex;
  for (const char byte : block_bytes(block))
    hex += fmt::format("{:02x}", static_cast<unsigned char>(byte));
  return hex;
}

}  // namespace utralab
