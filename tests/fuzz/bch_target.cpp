// The BCH's coding chain, the system information in it, and what the scanner makes of its blocks.
#include <array>
#include <cmath>
#include <nlohmann/json.hpp>
#include <sstream>

#include "common/phy/transport/system_information.h"
#include "tests/fuzz/fuzz_target.h"
#include "tools/scan/output/scan_output.h"
#include "tools/scan/output/scan_tables.h"

namespace utralab {
namespace {

using BchBits = std::array<Bit, kBchBlockBits>;
using SoftBchWord = std::array<SoftBit, kBchCodedBits>;

BchBits some_bch_block(FuzzInput& input) {
  BchBits block{};
  if (input.flag()) {
    const auto sfn = static_cast<std::int32_t>(input.word(4));
    write_bch_block(sfn, block);
    require_that(sfn_of_bch_block(block) == (sfn & (kSfnPeriodFrames - 2)), "the SFN reads back");
    return block;
  }
  for (std::span<Bit> rest = block; !rest.empty();) {
    const std::span<Bit> field = rest.first(std::min<std::size_t>(8, rest.size()));
    write_field(field, input.byte());
    rest = rest.subspan(field.size());
  }
  return block;
}

SoftBchWord soft_bch_word(const BchBits& block, int size) {
  std::array<Bit, kBchCodedBits> coded{};
  encode_bch(block, coded);
  SoftBchWord soft{};
  for (int n = 0; n < kBchCodedBits; ++n)
    soft[n] = static_cast<SoftBit>(coded[n] != 0 ? -size : size);
  return soft;
}

std::optional<BchBits> decoded_bch(const SoftBchWord& soft) {
  static BchDecoder decoder;
  BchBits block{};
  const bool passed = decoder.decode(soft, block);
  require_that(passed == (block != BchBits{}),
               "only a block that passes is written, and no empty one");
  return passed ? std::optional(block) : std::nullopt;
}

void correct_bch_errors(FuzzInput input) {
  constexpr int kCorrectable = 5;  // The code's free distance is 12.
  const BchBits block = some_bch_block(input);
  SoftBchWord soft = soft_bch_word(block, input.between(1, 32767));
  for (int error = 0; error < kCorrectable && !input.empty(); ++error) {
    soft[input.below(kBchCodedBits)] *= -1;
  }
  require_that(decoded_bch(soft).value_or(BchBits{}) == block, "five errors are corrected");
}

void decode_damaged_bch(FuzzInput input) {
  const BchBits sent = some_bch_block(input);
  SoftBchWord soft = soft_bch_word(sent, input.byte());
  for (int n = input.below(kBchCodedBits); !input.empty(); n = (n + 1) % kBchCodedBits) {
    soft[n] = static_cast<SoftBit>(input.word(2));
  }
  if (const std::optional<BchBits> block = decoded_bch(soft)) {
    const int sfn = sfn_of_bch_block(*block);
    require_that(sfn >= 0 && sfn < kSfnPeriodFrames && sfn % 2 == 0,
                 "any SFN is even and in range");
  }
}

void report_scanned_bch(FuzzInput input) {
  ScanResult result;
  result.recording = {.path = "cell", .rate_hz = kSampleRateHz, .datasets = {{}}};
  if (input.flag()) result.recording.centre_hz = std::exp2(4 * input.byte());
  const bool wants_page = input.below(16) == 1;
  ScannedCell& cell = result.cells.emplace_back();
  cell.scrambling_code = input.below(512);
  for (Frame frame; !input.empty() && cell.bch.size() < 8;) {
    frame = frame + input.between(2, 1 << 24);
    const BchBits bits = some_bch_block(input);
    cell.bch.push_back({frame, sfn_of_bch_block(bits), bits});
  }
  const std::string pcap = scan_pcap(result);
  std::ostringstream written;
  write_scan_json(result, nlohmann::ordered_json::object(), written);
  const std::string json = written.str();
  const std::string page = wants_page ? scan_html(result) : json;
  constexpr std::size_t kFileHeaderBytes = 24;
  constexpr std::size_t kBlockBytes = 31;
  constexpr std::size_t kRecordBytes = 16 + 20 + 8 + 16 + kBlockBytes;  // pcap, IP, UDP, GSMTAP.
  std::size_t end = kFileHeaderBytes;
  for (const BchBlock& block : cell.bch) {
    end += kRecordBytes;
    FuzzInput captured(std::string_view(pcap).substr(end - kBlockBytes, kBlockBytes));
    for (int n = 0, byte = 0; n < kBchBlockBits; ++n) {
      if (n % 8 == 0) byte = captured.byte();
      require_that((byte >> (7 - n % 8) & 1) == block.bits[n], "the capture has each block's bits");
    }
    const std::string hex = block_hex(block);
    require_that(json.find(hex) != std::string::npos && page.find(hex) != std::string::npos,
                 "the reports list each block");
  }
  require_that(end == pcap.size() && !scan_text(result).empty(), "the capture has nothing else");
}

void fuzz_bch(FuzzInput input) {
  input.one_of({correct_bch_errors, decode_damaged_bch, report_scanned_bch})(input);
}

}  // namespace

FuzzTarget bch_fuzz_target() {
  return {.name = "bch",
          .run = fuzz_bch,
          .seeds = {fuzz_bytes({0, 1, 8, 0, 0, 0, 255, 127, 1, 0, 2, 0, 3, 0, 4, 0, 5, 0}),
                    fuzz_bytes({1, 1, 2, 0, 0, 0, 64, 9, 0, 0, 128, 255, 127}),
                    fuzz_bytes({2, 1, 2, 9, 1, 44, 1, 0, 0, 0, 0}) + std::string(31, 'x')}};
}

}  // namespace utralab
