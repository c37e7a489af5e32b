// The HS-DSCH chain each way at the largest block, and the cell search.
#include <cmath>
#include <memory>

#include "common/phy/transport/hsdsch_decoder.h"
#include "common/phy/transport/hsdsch_encoder.h"
#include "nodeb/nodeb_core.h"
#include "tools/bench/bench_signals.h"
#include "tools/bench/kernel.h"
#include "ue/search/cell_search.h"

namespace utralab {
namespace {

constexpr HsdschFormat kLargestFormat{
    .modulation = Modulation::qam64, .codes = kMaxHspdschCodes, .block_bits = kMaxBlockBits};
constexpr double kLargestFormatBitsPerSecond = kMaxBlockBits * kChipRateHz / kSubframeChips;
constexpr float kChainEsN0Db = 28;

/// From the transport block to the symbols.
struct HsdschSender {
  HsdschSender() {
    Random random(1, "block");
    for (Bit& bit : block) bit = random.next() & 1;
  }
  void send() {
    encoder.encode(kLargestFormat, kUnlimitedSoftBufferBits, block, coded);
    modulate(kLargestFormat.modulation, coded, symbols[0]);
  }

  HsdschEncoder encoder;
  std::vector<Bit> block = std::vector<Bit>(kMaxBlockBits);
  std::vector<Bit> coded = std::vector<Bit>(kMaxChannelBits);
  SignalBuffer symbols{1, kLargestFormat.symbols()};
};

/// From the symbols to the transport block.
struct HsdschTaker {
  bool take() {
    demodulate(kLargestFormat.modulation, matched[0], gains, soft);
    buffer.clear();
    return decoder.decode(kLargestFormat, kUnlimitedSoftBufferBits, soft, buffer, block);
  }

  SignalBuffer matched = noise_signals(1, kLargestFormat.symbols());
  std::vector<float> gains = std::vector<float>(matched.size(), power_from_db(kChainEsN0Db));
  std::vector<SoftBit> soft = std::vector<SoftBit>(kMaxChannelBits);
  HsdschDecoder decoder;
  SoftBuffer buffer;
  std::vector<Bit> block = std::vector<Bit>(kMaxBlockBits);
};

BenchJob hsdsch_encode_job() {
  return [sender = std::make_shared<HsdschSender>()] { sender->send(); };
}

BenchJob hsdsch_decode_job() {
  HsdschSender sender;
  sender.send();
  const auto taker = std::make_shared<HsdschTaker>();
  const Signal matched = taker->matched[0];
  const float gain = taker->gains.front();
  for (int n = 0; n < matched.size; ++n) {
    matched.set(n, gain * sender.symbols[0][n] + std::sqrt(gain) * matched[n]);
  }
  require_for_bench(taker->take() && taker->block == sender.block, "the HS-DSCH block is decoded");
  return [taker] { taker->take(); };
}

BenchJob cell_search_job() {
  LinkConfig config;
  config.cell.antennas = 1;
  config.cell.scrambling_code = 301;
  config.diversity.scheme = "single";
  const auto nodeb = std::make_unique<NodeBCore>(config, CodingMode::in_line);
  const auto search = std::make_shared<CellSearch>(CellSearch::Config{});
  SignalBuffer samples(1, search->samples() + kBlockSamples);
  for (int first = 0; first < search->samples(); first += kBlockSamples) {
    nodeb->transmit(samples.view().slice(first, kBlockSamples));
  }
  const auto run = [=] { return search->search(samples.view().slice(0, search->samples())); };
  const std::span<const FoundCell> cells = run();
  require_for_bench(!cells.empty() && cells.front().scrambling_code == config.cell.scrambling_code,
                    "the search finds the cell");
  return run;
}

std::vector<BenchKernel> phy_kernels() {
  return {
      {.name = "phy/hsdsch_encode",
       .unit = "bit",
       .items_per_call = kMaxBlockBits,
       .real_time_items_per_s = kLargestFormatBitsPerSecond,
       .setup = hsdsch_encode_job},
      {.name = "phy/hsdsch_decode",
       .unit = "bit",
       .items_per_call = kMaxBlockBits,
       .real_time_items_per_s = kLargestFormatBitsPerSecond,
       .setup = hsdsch_decode_job},
      {.name = "phy/cell_search",
       .unit = "sample",
       .items_per_call = static_cast<double>(CellSearch::Config{}.slots * kSlotSamples),
       .real_time_items_per_s = kSampleRateHz,
       .setup = cell_search_job},
  };
}

const BenchArea kPhyArea(phy_kernels);

}  // namespace
}  // namespace utralab
