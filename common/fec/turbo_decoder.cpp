#include "common/fec/turbo_decoder.h"

#include <fmt/format.h>

#include <algorithm>
#include <climits>

#include "common/base/error.h"
#include "common/fec/turbo_interleaver.h"
#include "common/fec/turbo_windows.h"

namespace utralab {
namespace {

// Cells in the last row of a message, for the steps that have no partner in the other trellis.
// In the second constituent's they stay zero. The first's has the second's tail and a known zero.
constexpr unsigned kTailCell = TurboWindows::kCells;
constexpr unsigned kPaddingCell = kTailCell + turbo_trellis::kTailSteps;

constexpr std::uint16_t offset_of_cell(unsigned cell) {
  return static_cast<std::uint16_t>(cell * sizeof(SoftBit));
}

// A trellis starts and ends in state 0, and nothing is known yet of the edges between.
void reset_edges(TurboWindows::Constituent& constituent, int windows) {
  constituent.forward_edges = {};
  constituent.backward_edges = {};
  for (int state = 1; state < turbo_trellis::kStates; ++state) {
    constituent.forward_edges[state][0] = TurboWindows::kImpossibleState;
    constituent.backward_edges[state][windows] = TurboWindows::kImpossibleState;
  }
}

// Above rate 0.8, a window holds too few parity bits to find the state by itself.
bool is_sparse(std::span<const SoftBit> parity) {
  const std::size_t enough = parity.size() / 8;
  std::uint16_t present = 0;
  for (std::size_t first = 0; first < parity.size() && present < enough; first += enough) {
    for (const SoftBit value : parity.subspan(first, std::min(enough, parity.size() - first))) {
      if (value != 0) ++present;
    }
  }
  return present < enough;
}

// Max-log-MAP overrates its extrinsic values, and most of all at the start.
float extrinsic_gain(int pass, int passes) {
  return 0.6F + 0.4F * static_cast<float>(pass) / static_cast<float>(passes);
}

// The second constituent knows nothing of the first's tail, so it could never confirm it.
int doubt_without_tail(TurboWindows& all, int block_bits) {
  for (int i = 0; i < turbo_trellis::kTailSteps; ++i) {
    const unsigned cell = TurboWindows::cell(block_bits + i);
    all.posterior[cell] = all.input[cell] = TurboWindows::kSureMargin;
  }
  return turbo_doubt(all);
}

// Whether an iteration gained next to nothing while many bits are in doubt. Among few bits a pause
// says little. The gain is judged against what is known, too, so that weak input is not given up.
bool is_hopeless(int block_bits, int doubt_before, int doubt) {
  constexpr int kManyBits = 1500;
  constexpr int kLeastGainDivisor = 32;
  const int certainty = block_bits * TurboWindows::kSureMargin - doubt;
  return doubt > kManyBits * TurboWindows::kSureMargin &&
         doubt_before - doubt <= std::min(doubt, certainty) / kLeastGainDivisor;
}

}  // namespace

TurboDecoder::TurboDecoder() : windows_(std::make_unique<TurboWindows>()) {}
TurboDecoder::TurboDecoder(TurboDecoder&&) noexcept = default;
TurboDecoder& TurboDecoder::operator=(TurboDecoder&&) noexcept = default;
TurboDecoder::~TurboDecoder() = default;

void TurboDecoder::set_block_size(int block_bits) {
  constexpr int kStride = TurboWindows::kStrideSteps;
  TurboWindows& all = *windows_;
  block_bits_ = block_bits;
  const int steps = block_bits + turbo_trellis::kTailSteps;
  all.windows = (steps + TurboWindows::kMaxSteps - 1) / TurboWindows::kMaxSteps;
  all.steps = std::min((steps + kStride - 1) / kStride * kStride, TurboWindows::kMaxSteps);

  static constexpr auto kCellOfStep = [] {
    std::array<std::uint16_t, TurboWindows::kCells> cells{};
    for (unsigned i = 0; i < cells.size(); ++i)
      cells[i] = static_cast<std::uint16_t>(TurboWindows::cell(i));
    return cells;
  }();
  std::array<std::uint16_t, kMaxTurboBlockBits> source_index;
  turbo_interleaver(std::span(source_index).first(block_bits));
  all.first.source_offset.fill(offset_of_cell(kPaddingCell));
  all.second.source_offset.fill(offset_of_cell(kPaddingCell));
  for (int i = 0; i < block_bits; ++i) {
    const unsigned natural = kCellOfStep[source_index[i]];
    const unsigned interleaved = kCellOfStep[i];
    all.first.source_offset[natural] = offset_of_cell(interleaved);
    all.second.source_offset[interleaved] = offset_of_cell(natural);
  }
  for (int i = 0; i < turbo_trellis::kTailSteps; ++i) {
    all.second.source_offset[kCellOfStep[block_bits + i]] = offset_of_cell(kTailCell + i);
  }
}

void TurboDecoder::load(TurboStreams<const SoftBit> in) {
  constexpr SoftBit kLimit = TurboWindows::kChannelLimit;
  TurboWindows& all = *windows_;
  load_turbo_plane(all, in.systematic.first(block_bits_), all.systematic);
  load_turbo_plane(all, in.parity1.first(block_bits_), all.first.parity);
  load_turbo_plane(all, in.parity2.first(block_bits_), all.second.parity);
  all.first.message = all.systematic;
  all.first.message[kPaddingCell] = kLimit;

  // 4.2.3.2.2: three pairs of input and parity for the first constituent, then for the second.
  const auto tail = [&](int i) {
    return std::clamp<SoftBit>(in.serial(3 * block_bits_ + i), -kLimit, kLimit);
  };
  for (int i = 0; i < turbo_trellis::kTailSteps; ++i) {
    const unsigned cell = TurboWindows::cell(block_bits_ + i);
    all.systematic[cell] = tail(2 * i);
    all.first.parity[cell] = tail(2 * i + 1);
    all.first.message[kTailCell + i] = tail(2 * i + 6);
    all.second.parity[cell] = tail(2 * i + 7);
  }
  reset_edges(all.first, all.windows);
  reset_edges(all.second, all.windows);
}

void TurboDecoder::load_extra(ExtraParity<const SoftBit> extra) {
  TurboWindows& all = *windows_;
  // The tail follows the block in these streams as it does in the trellis.
  const int steps = block_bits_ + turbo_trellis::kTailSteps;
  load_turbo_plane(all, extra.first.first(steps), all.first_extra);
  load_turbo_plane(all, extra.second.first(steps), all.second_extra);
  // The two parity bits of a step share the range of one.
  constexpr SoftBit kLimit = TurboWindows::kChannelLimit / 2;
  for (TurboWindows::Plane* plane :
       {&all.first.parity, &all.second.parity, &all.first_extra, &all.second_extra}) {
    for (SoftBit& value : *plane) value = std::clamp<SoftBit>(value, -kLimit, kLimit);
  }
}

TurboDecoder::Result TurboDecoder::decode(TurboStreams<const SoftBit> in,
                                          ExtraParity<const SoftBit> extra, std::span<Bit> out,
                                          int max_iterations, bool stop_early) {
  check_turbo_sizes(out.size(), in.systematic.size(), in.parity1.size(), in.parity2.size());
  if (max_iterations < 1 || max_iterations > kMaxIterations) {
    throw InputError(fmt::format("turbo decoding takes 1 to {} iterations, not {}", kMaxIterations,
                                 max_iterations));
  }
  if (std::ssize(out) != block_bits_) set_block_size(static_cast<int>(out.size()));
  load(in);
  windows_->has_extra = !extra.empty();
  if (windows_->has_extra) {
    check_turbo_sizes(out.size(), in.systematic.size(), extra.first.size(), extra.second.size());
    load_extra(extra);
  }
  const bool sparse = windows_->windows > 1 && extra.empty() && is_sparse(in.parity1);

  // The second constituent goes first, so that an iteration ends in the order of the block.
  Result result{.iterations = 0, .converged = false};
  int doubt_before = INT_MAX;
  while (result.iterations < max_iterations) {
    const int pass = 2 * result.iterations;
    // A clean block ends with its first iteration, and so never pays for rehearsals.
    const bool rehearse = pass > 0 && sparse;
    run_second_constituent(*windows_, {extrinsic_gain(pass, 2 * max_iterations), rehearse});
    run_first_constituent(*windows_, {extrinsic_gain(pass + 1, 2 * max_iterations), rehearse});
    ++result.iterations;
    if (!stop_early && result.iterations < max_iterations) continue;
    const int doubt = doubt_without_tail(*windows_, block_bits_);
    result.converged = doubt == 0;
    if (result.converged || is_hopeless(block_bits_, doubt_before, doubt)) break;
    doubt_before = doubt;
  }
  store_turbo_decisions(*windows_, out);
  return result;
}

}  // namespace utralab
