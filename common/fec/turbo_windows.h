// The turbo decoder's working memory and its vector kernels. Private to TurboDecoder.
//
// A trellis, with its tail and then known zeros as padding, is cut into up to 32 windows of equal
// length, which run side by side, one in each 8-bit lane. The cut depends on the block size alone,
// so every instruction set gives the same result.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "common/base/aligned_vector.h"
#include "common/base/bits.h"
#include "common/fec/recent_sizes.h"
#include "common/fec/turbo_code.h"

namespace utralab {

/// A SoftBit times the block's own scale.
using SoftByte = std::int8_t;
/// How much less likely a path is than the best, in the same units. Sums saturate, which blurs
/// only the paths that are out of the question.
using PathCost = std::uint8_t;

/// How the trellises of one block size lie in the lanes.
struct TurboCut {
  static constexpr int kMaxWindows = 32;
  static constexpr int kMaxSteps = 160;
  static constexpr int kCells = kMaxWindows * kMaxSteps;
  /// A window is a whole number of strides. Path costs are normalised once in each.
  static constexpr int kStrideSteps = 8;
  static_assert(kCells >= kMaxTurboBlockBits + turbo_trellis::kTailSteps);

  void set_block_size(int bits);
  /// Where trellis step `index` lies in a plane.
  int cell(int index) const { return index % steps * kMaxWindows + index / steps; }

  int block_bits = 0;
  int windows = 0;
  int steps = 0;
  /// For each constituent and cell, the other's cell of the same bit. kCells where there is none.
  alignas(kCacheLineBytes) std::array<std::array<std::uint16_t, kCells>, 2> partner_cells;
};

struct TurboWindows {
  /// With an input of up to 128, a branch then costs less than 256.
  static constexpr SoftByte kChannelLimit = 96;
  static constexpr SoftByte kKnownZero = 127;
  static constexpr PathCost kImpossible = 255;

  /// One value for each step of each window, at TurboCut::cell(), and room for what is unwanted.
  using Plane = std::array<SoftByte, TurboCut::kCells + kCacheLineBytes>;
  /// [state][w]: the path costs between windows w - 1 and w.
  using Edges = std::array<std::array<PathCost, 2 * TurboCut::kMaxWindows>, turbo_trellis::kStates>;

  struct Constituent {
    alignas(kCacheLineBytes) Plane parity;
    alignas(kCacheLineBytes) Plane extra_parity;
    /// For the other constituent: the first sends systematic plus extrinsic, the second extrinsic.
    /// So the systematic bits need no interleaving of their own.
    alignas(kCacheLineBytes) Plane sent;
    /// What the other has sent, in this one's order.
    alignas(kCacheLineBytes) Plane received;
    /// Each window starts from where its neighbours ended.
    alignas(kCacheLineBytes) Edges forward_edges;
    alignas(kCacheLineBytes) Edges backward_edges;
    /// The last pass's costs at `run_up_steps` before each window's far edge, and after its near
    /// edge.
    alignas(kCacheLineBytes) Edges forward_marks;
    alignas(kCacheLineBytes) Edges backward_marks;
  };

  RecentSizes<TurboCut> cuts;
  const TurboCut* cut = nullptr;
  int run_up_steps = 0;  ///< Whole strides, up to a window.
  bool has_extra = false;
  alignas(kCacheLineBytes) Plane systematic;
  std::array<Constituent, 2> constituents;
  /// Within a pass, the forward costs of each step.
  alignas(kCacheLineBytes) std::array<PathCost, TurboCut::kCells * turbo_trellis::kStates> forward;
};

/// One max-log-MAP pass of constituent 0 or 1, whose extrinsic values are scaled by `gain`, at most
/// 1. A run-up from the marks first renews the edges, so that each window sees what its neighbours
/// have received since the last pass.
void run_turbo_pass(TurboWindows& windows, int constituent, float gain);

inline constexpr int kTurboSampleSize = 1024;
/// How many of `values` are at least `least` in size. Of a longer stream it tries only
/// kTurboSampleSize values, which are spread all over it.
int count_turbo_sample(std::span<const SoftBit> values, SoftBit least);

/// Puts `stream`, times `scale` and clamped, into `plane`, and pads it with known zeros.
void load_turbo_plane(const TurboCut& cut, std::span<const SoftBit> stream, float scale,
                      TurboWindows::Plane& plane);

/// The sum, over the bits, of how far each a posteriori value falls short of `margin`. Where the
/// input of the last pass objects, twice its size is deducted first, which guards against soft bits
/// that claim too much.
int turbo_doubt(const TurboWindows& windows, int last_constituent, SoftByte margin);

/// The signs of the a posteriori values, in the order of the block.
void store_turbo_decisions(const TurboWindows& windows, std::span<Bit> out);

}  // namespace utralab
