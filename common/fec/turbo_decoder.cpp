#include "common/fec/turbo_decoder.h"

#include <fmt/format.h>

#include <algorithm>
#include <climits>
#include <cmath>

#include "common/base/error.h"
#include "common/fec/turbo_interleaver.h"
#include "common/fec/turbo_windows.h"

namespace utralab {
namespace {

int sample_size(std::span<const SoftBit> stream) {
  return std::min(static_cast<int>(stream.size()), kTurboSampleSize);
}

// The factor from soft bits to bytes. A code word is fixed by about its K strongest values, so the
// weakest of those sets the scale: whatever is far stronger may be clamped at no loss. But they may
// all lie in one part of the word, so three in four of the values received keep some precision.
float byte_scale(TurboStreams<const SoftBit> in, ExtraParity<const SoftBit> extra) {
  constexpr float kDecidingBytes = 28;
  constexpr float kPreciseBytes = 4;
  constexpr float kStep = 0.75F;
  const auto count_from = [&](float least) {
    int count = 0;
    for (const auto stream : {in.systematic, in.parity1, in.parity2, extra.first, extra.second}) {
      count += count_turbo_sample(stream, static_cast<SoftBit>(least));
    }
    return count;
  };
  float scale = 1;
  while (kDecidingBytes / scale <= INT16_MAX &&
         count_from(kDecidingBytes / scale) >= sample_size(in.systematic)) {
    scale *= kStep;
  }
  if (scale == 1) return scale;
  const int received = count_from(1);
  while (scale < 1 && 4 * count_from(kPreciseBytes / scale) < 3 * received) scale /= kStep;
  return std::min(scale, 1.0F);
}

// A recursion finds its state within about eight parity bits, and a stride more is safe.
int run_up_steps(const TurboCut& cut, std::span<const SoftBit> parity) {
  constexpr int kParityBits = 8;
  constexpr int kStride = TurboCut::kStrideSteps;
  const int steps = kParityBits * sample_size(parity) / std::max(count_turbo_sample(parity, 1), 1);
  return std::min(((steps + kStride / 2) / kStride + 1) * kStride, cut.steps);
}

// A trellis starts and ends in state 0, and nothing is known yet of the edges between.
void reset_edges(TurboWindows::Constituent& constituent, int windows) {
  constituent.forward_edges = {};
  constituent.backward_edges = {};
  constituent.forward_marks = {};
  constituent.backward_marks = {};
  for (int state = 1; state < turbo_trellis::kStates; ++state) {
    constituent.forward_edges[state][0] = TurboWindows::kImpossible;
    constituent.backward_edges[state][windows] = TurboWindows::kImpossible;
  }
}

void load_block(TurboWindows& all, TurboStreams<const SoftBit> in, ExtraParity<const SoftBit> extra,
                float scale) {
  const TurboCut& cut = *all.cut;
  const int size = cut.block_bits;
  auto& [first, second] = all.constituents;
  load_turbo_plane(cut, in.systematic.first(size), scale, all.systematic);
  load_turbo_plane(cut, in.parity1.first(size), scale, first.parity);
  load_turbo_plane(cut, in.parity2.first(size), scale, second.parity);
  // The tail and the padding have no partner in the other trellis, and so keep these values.
  first.received.fill(0);
  second.received.fill(TurboWindows::kKnownZero);

  // 4.2.3.2.2: three pairs of input and parity for the first constituent, then for the second.
  const auto tail = [&](int i) {
    constexpr float kLimit = TurboWindows::kChannelLimit;
    const float value = static_cast<float>(in.serial(3 * size + i)) * scale;
    return static_cast<SoftByte>(std::lrint(std::clamp(value, -kLimit, kLimit)));
  };
  for (int i = 0; i < turbo_trellis::kTailSteps; ++i) {
    const int cell = cut.cell(size + i);
    all.systematic[cell] = tail(2 * i);
    first.parity[cell] = tail(2 * i + 1);
    second.received[cell] = tail(2 * i + 6);
    second.parity[cell] = tail(2 * i + 7);
  }
  reset_edges(first, cut.windows);
  reset_edges(second, cut.windows);
  all.run_up_steps = run_up_steps(cut, in.parity1);

  all.has_extra = !extra.empty();
  if (!all.has_extra) return;
  // The tail follows the block in these streams as it does in the trellis.
  const int steps = size + turbo_trellis::kTailSteps;
  load_turbo_plane(cut, extra.first.first(steps), scale, first.extra_parity);
  load_turbo_plane(cut, extra.second.first(steps), scale, second.extra_parity);
}

// Max-log-MAP overrates its extrinsic values, and most of all at the start. Those of the last pass
// only decide the bits, and so count in full.
float extrinsic_gain(int pass, int passes) {
  if (pass == passes - 1) return 1;
  return 0.65F + 0.3F * static_cast<float>(pass) / static_cast<float>(passes);
}

// The a posteriori value at which a bit is no longer in doubt. Where the scale is small, the block
// is clean or its soft bits claim too much, so it must reach more nats. A short block has few bits
// that could raise a doubt, and after one pass only one constituent has spoken.
SoftByte sure_margin(int block_bits, float scale, int pass) {
  constexpr int kLongBlockBits = 2000;
  constexpr float kUsualBytes = 18;
  constexpr float kLeastBytes = 4;
  const float nat = kSoftUnitsPerNat * scale;
  const float margin = std::max(std::clamp(kUsualBytes, 3.5F * nat, 12 * nat), kLeastBytes);
  return static_cast<SoftByte>(block_bits < kLongBlockBits || pass == 0 ? 2 * margin : margin);
}

// The second constituent knows nothing of the first's tail, so it could never confirm it.
int doubt_without_tail(TurboWindows& all, int last_constituent, SoftByte margin) {
  TurboWindows::Constituent& first = all.constituents[0];
  const auto set_tail = [&](TurboWindows::Plane& plane, SoftByte value) {
    for (int i = 0; i < turbo_trellis::kTailSteps; ++i) {
      plane[all.cut->cell(all.cut->block_bits + i)] = value;
    }
  };
  set_tail(first.sent, TurboWindows::kKnownZero);
  set_tail(first.received, TurboWindows::kKnownZero);
  const int doubt = turbo_doubt(all, last_constituent, margin);
  set_tail(first.received, 0);
  return doubt;
}

// Whether an iteration gained next to nothing while many bits are in doubt. Among few bits a pause
// says little. The gain is judged against what is known, too, so that weak input is not given up.
bool is_hopeless(int block_bits, int margin, int doubt_before, int doubt) {
  constexpr int kManyBits = 1000;
  constexpr int kLeastGainDivisor = 32;
  const int certainty = block_bits * margin - doubt;
  return doubt > kManyBits * margin &&
         doubt_before - doubt <= std::min(doubt, certainty) / kLeastGainDivisor;
}

}  // namespace

void TurboCut::set_block_size(int bits) {
  // Shorter windows than this would cost coding gain.
  constexpr int kLeastSteps = 64;
  const auto divide_up = [](int value, int divisor) { return (value + divisor - 1) / divisor; };
  const int strides = divide_up(bits + turbo_trellis::kTailSteps, kStrideSteps);
  block_bits = bits;
  steps = std::max(divide_up(strides, kMaxWindows) * kStrideSteps,
                   std::min(strides * kStrideSteps, kLeastSteps));
  windows = divide_up(strides * kStrideSteps, steps);

  std::array<std::uint16_t, kCells> cells;
  for (int window = 0; window < windows; ++window) {
    for (int step = 0; step < steps; ++step) {
      cells[window * steps + step] = static_cast<std::uint16_t>(step * kMaxWindows + window);
    }
  }
  std::array<std::uint16_t, kMaxTurboBlockBits> source_index;
  turbo_interleaver(std::span(source_index).first(bits));
  for (auto& partners : partner_cells) partners.fill(kCells);
  for (int i = 0; i < bits; ++i) {
    const std::uint16_t natural = cells[source_index[i]];
    const std::uint16_t interleaved = cells[i];
    partner_cells[0][natural] = interleaved;
    partner_cells[1][interleaved] = natural;
  }
}

TurboDecoder::TurboDecoder() : windows_(std::make_unique<TurboWindows>()) {}
TurboDecoder::TurboDecoder(TurboDecoder&&) noexcept = default;
TurboDecoder& TurboDecoder::operator=(TurboDecoder&&) noexcept = default;
TurboDecoder::~TurboDecoder() = default;

TurboDecoder::Result TurboDecoder::decode(TurboStreams<const SoftBit> in,
                                          ExtraParity<const SoftBit> extra, std::span<Bit> out,
                                          int max_iterations, bool stop_early) {
  check_turbo_sizes(out.size(), in.systematic.size(), in.parity1.size(), in.parity2.size());
  if (!extra.empty()) {
    check_turbo_sizes(out.size(), in.systematic.size(), extra.first.size(), extra.second.size());
  }
  if (max_iterations < 1 || max_iterations > kMaxIterations) {
    throw InputError(fmt::format("turbo decoding takes 1 to {} iterations, not {}", kMaxIterations,
                                 max_iterations));
  }
  const int block_bits = static_cast<int>(out.size());
  TurboWindows& all = *windows_;
  all.cut = &all.cuts.of(block_bits);
  const float scale = byte_scale(in, extra);
  load_block(all, in, extra, scale);

  const int passes = 2 * max_iterations;
  Result result{.iterations = 0, .converged = false};
  int doubt_before = INT_MAX;
  for (int pass = 0; pass < passes; ++pass) {
    const int constituent = pass % 2;
    run_turbo_pass(all, constituent, extrinsic_gain(pass, passes));
    result.iterations = pass / 2 + 1;
    if (!stop_early && pass < passes - 1) continue;
    const SoftByte margin = sure_margin(block_bits, scale, pass);
    const int doubt = doubt_without_tail(all, constituent, margin);
    doubtful_bits_ = doubt / margin;
    result.converged = doubt == 0;
    if (result.converged) break;
    if (constituent == 0) continue;
    if (is_hopeless(block_bits, margin, doubt_before, doubt)) break;
    doubt_before = doubt;
  }
  store_turbo_decisions(all, out);
  return result;
}

}  // namespace utralab
