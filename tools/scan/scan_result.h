// What a scan learns. It holds formats and CRCs, and nothing of anyone's traffic.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/phy/transport/hsscch.h"
#include "common/radio/recording/recording_stream.h"
#include "tools/scan/survey/measured_profile.h"
#include "tools/scan/survey/spectrum.h"
#include "ue/downlink/bch_receiver.h"

namespace utralab {

enum class BlockVerdict { not_recorded, crc_fail, crc_ok };

/// How the HS-PDSCH reached the antennas.
enum class TransmitMode { single, sttd, closed_loop };

/// An H-RNTI that has not been heard for 10 s is forgotten. A cell gives out new ones all the time.
inline constexpr int kUeMemorySubframes = 5000;

/// An HS-SCCH subframe, and what became of the block that it announced. Until a block of that UE
/// has passed, the message and the size are those of a Release 5 UE.
struct HsTransmission {
  Subframe subframe;
  int sf128_code = 0;
  std::uint16_t h_rnti = 0;
  HsscchFields fields;
  HsscchMessage message{};
  BlockVerdict verdict = BlockVerdict::not_recorded;
  std::optional<int> block_bits{};

  // Where the CRC holds:
  std::optional<int> soft_buffer_bits{};  ///< Empty if it did not limit the block.
  int transmissions_combined = 0;
  std::uint32_t crc = 0;
  TransmitMode mode = TransmitMode::single;
};

/// Frames and subframes count from the cell's first whole frame in the recording.
struct ScannedCell {
  int scrambling_code = 0;
  double frame_start_sample = 0;   ///< In the file's own samples.
  double frequency_offset_hz = 0;  ///< From the middle of the file's spectrum.
  double clock_error_ppm = 0;      ///< Positive where the recorder's sample clock ran fast.
  double cpich_ec_io_db = 0;
  int antennas = 1;
  std::optional<int> sfn_at_frame_start;
  MeasuredProfile delay_profile;
  std::vector<float> code_power_db;  ///< For each SF256 code, against the CPICH's.
  std::vector<BchBlock> bch;
  std::vector<HsTransmission> hs;

  int blocks_passed() const {
    return static_cast<int>(std::ranges::count(hs, BlockVerdict::crc_ok, &HsTransmission::verdict));
  }
};

struct ScanResult {
  std::string source;  ///< For people: a file's name, or the radio.
  Recording recording;
  Tuning tuning;
  Spectrum spectrum;
  double scanned_seconds = 0;  ///< Of the recording's samples, without its gaps.
  std::int64_t blanked_spikes = 0;
  std::vector<ScannedCell> cells{};  ///< Strongest first.
};

}  // namespace utralab
