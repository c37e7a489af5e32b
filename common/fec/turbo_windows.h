// The turbo decoder's working memory and its vector kernels. Private to TurboDecoder.
//
// A trellis, with its tail and then known zeros as padding, is cut into up to 32 windows of equal
// length, which run side by side, one in each vector lane. The cut depends on the block size alone,
// so every instruction set gives the same result.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "common/base/aligned_vector.h"
#include "common/base/bits.h"
#include "common/fec/turbo_code.h"

namespace utralab {

struct TurboWindows {
  static constexpr int kMaxWindows = 32;
  static constexpr int kMaxSteps = 160;
  static constexpr int kCells = kMaxWindows * kMaxSteps;
  /// A window is a whole number of strides. Path metrics are normalised once in each.
  static constexpr int kStrideSteps = 4;
  static_assert(kCells >= kMaxTurboBlockBits + turbo_trellis::kTailSteps);

  // With these limits the branches of a step differ by at most G = 2045. Any state reaches any
  // other in three steps, so a metric is within (3 + kStrideSteps) G of zero, and a forward metric,
  // a branch and a backward metric sum to less than 16 G. So 16-bit sums need not saturate.
  static constexpr SoftBit kChannelLimit = 511;
  static constexpr SoftBit kExtrinsicLimit = 1023;
  static constexpr SoftBit kImpossibleState = -2045;
  /// A bit whose a posteriori value reaches this, 8 nats, is no longer in doubt.
  static constexpr SoftBit kSureMargin = 64;

  /// One value for each step of each window, at cell(). The last row holds constants.
  using Plane = std::array<SoftBit, kCells + kMaxWindows>;
  /// [state][w]: the path metrics between windows w - 1 and w.
  using Edges = std::array<std::array<SoftBit, 2 * kMaxWindows>, turbo_trellis::kStates>;

  struct Constituent {
    alignas(kCacheLineBytes) Plane parity;
    /// For the other constituent: the first sends systematic plus extrinsic, the second extrinsic.
    alignas(kCacheLineBytes) Plane message;
    /// For each cell, the byte offset of the same bit in the other constituent's `message`.
    alignas(kCacheLineBytes) std::array<std::uint16_t, kCells> source_offset;
    /// Each pass starts its windows from where their neighbours ended in the pass before.
    alignas(kCacheLineBytes) Edges forward_edges;
    alignas(kCacheLineBytes) Edges backward_edges;
  };

  /// Where trellis step `index` lies in a Plane. Only a lone window is shorter than kMaxSteps.
  static constexpr unsigned cell(unsigned index) {
    return index % kMaxSteps * kMaxWindows + index / kMaxSteps;
  }

  int windows = 0;
  int steps = 0;
  bool has_extra = false;
  alignas(kCacheLineBytes) Plane systematic;
  Constituent first;
  Constituent second;
  /// Of the first constituent's last pass.
  alignas(kCacheLineBytes) Plane posterior;
  /// Within a pass: systematic plus a priori values, and the forward metrics of even steps.
  alignas(kCacheLineBytes) Plane input;
  alignas(kCacheLineBytes) std::array<SoftBit, kCells / 2 * turbo_trellis::kStates> checkpoints;

  /// Each constituent's ExtraParity, if the code has any.
  alignas(kCacheLineBytes) Plane first_extra;
  alignas(kCacheLineBytes) Plane second_extra;
};

struct TurboPass {
  /// Scales the extrinsic values. Below 1.
  float gain;
  /// Whether a sweep goes first that only renews the edges, so that each window sees through its
  /// neighbours.
  bool rehearse;
};

/// Clamps `stream` into `plane`, and pads it with known zeros. It overwrites `windows.input`.
void load_turbo_plane(TurboWindows& windows, std::span<const SoftBit> stream,
                      TurboWindows::Plane& plane);

/// One max-log-MAP pass of a constituent.
void run_first_constituent(TurboWindows& windows, TurboPass pass);
void run_second_constituent(TurboWindows& windows, TurboPass pass);

/// The sum, over the bits, of how far each a posteriori value falls short of kSureMargin.
/// Where the second constituent objects, four times its value is deducted first, which guards
/// against soft bits that claim too much. Valid after run_first_constituent().
int turbo_doubt(const TurboWindows& windows);

/// The signs of `windows.posterior`, in the order of the block.
void store_turbo_decisions(const TurboWindows& windows, std::span<Bit> out);

}  // namespace utralab
