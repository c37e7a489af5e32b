#include "common/phy/transport/hsdsch_interleaver.h"

#include <algorithm>
#include <limits>

#include "common/fec/block_interleaver.h"
#include "common/phy/transport/whole_code.h"

namespace utralab {
namespace {

// Rows 2n and 2n + 1 of the collection matrix pass through interleaver n of 4.5.6, and become pair
// n of the symbols. Rearrangement moves and inverts only whole pairs.
constexpr int kPairBits = 2 * kHspdschSymbols;
constexpr int kMaxPairs = WholeCode::kMaxPairs;

/// Tables 11 and 11A, by pairs a symbol, constellation version and input pair.
constexpr PairMove kRearrangement[kMaxPairs][4][kMaxPairs] = {
    {{{0, false}}},
    {{{0, false}, {1, false}},
     {{1, false}, {0, false}},
     {{0, false}, {1, true}},
     {{1, true}, {0, false}}},
    {{{0, false}, {1, false}, {2, false}},
     {{2, false}, {1, true}, {0, false}},
     {{2, false}, {0, false}, {1, true}},
     {{0, false}, {1, true}, {2, false}}},
};

}  // namespace

StudySymbolOrder::StudySymbolOrder(const HsdschFormat& format)
    : codes_(format.codes),
      streams_(format.streams),
      half_slot_symbols_(kSlotChips / 2 / format.spreading_factor) {
  const int times = format.symbols_per_code() / streams_;
  int start = 0;
  for (const int column : second_interleaver<kColumns>()) {
    column_starts_[column] = start;
    start += (times - column + kColumns - 1) / kColumns;
  }
}

int StudySymbolOrder::symbol_of(int column_in_code) const {
  const int in_stream = column_in_code / streams_;
  const int time = column_starts_[in_stream % kColumns] + in_stream / kColumns;
  const int piece = time / half_slot_symbols_ * streams_ + column_in_code % streams_;
  return (piece * half_slot_symbols_ + time % half_slot_symbols_) * codes_;
}

HsdschInterleaver::HsdschInterleaver() : positions_(kMaxPairs * kPairBits) {
  const auto sources = second_interleaver<kPairBits>();
  for (int pairs = 1; pairs <= kMaxPairs; ++pairs) {
    for (int n = 0; n < kPairBits; ++n) {
      const int cell = sources[n] % 2 * kHspdschSymbols + sources[n] / 2;
      positions_[(pairs - 1) * kPairBits + cell] = n / 2 * 2 * pairs + n % 2;
    }
  }
}

HsdschInterleaver::Route HsdschInterleaver::standard_route(const HsdschLayout& layout,
                                                           const HsdschLayout::Run& run) const {
  const int modulation = layout.rows / 2 - 1;
  const PairMove move = kRearrangement[modulation][layout.version.constellation][run.row / 2];
  return {&positions_[modulation * kPairBits + run.row % 2 * kHspdschSymbols + run.first_column],
          run.code * kHspdschSymbols * layout.rows + 2 * move.to, move.inverted};
}

template <class VisitCode, class Visit>
void HsdschInterleaver::for_each_route(const HsdschLayout& layout, VisitCode visit_code,
                                       Visit visit) const {
  if (layout.format.redundancy == Redundancy::standard) {
    WholeCode whole{.rows = layout.rows,
                    .moves = kRearrangement[layout.rows / 2 - 1][layout.version.constellation]};
    layout.for_each_run([&](const HsdschLayout::Run run) {
      if (run.columns < kHspdschSymbols) {
        visit(run, standard_route(layout, run));
      } else if (run.row == 0) {
        whole.upper_rows = run.selected_stride;
        whole.upper_offset = run.selected_offset;
      } else if (run.row == layout.rows - 1) {
        whole.lower_offset = run.selected_offset - (run.selected_stride - 1);
        whole.channel_offset = run.code * kHspdschSymbols * layout.rows;
        visit_code(whole);
      }
    });
    return;
  }
  const StudySymbolOrder order(layout.format);
  std::array<int, kMaxSymbolsPerCode> positions;
  for (int n = layout.format.symbols_per_code(); n-- > 0;) {
    positions[n] = order.symbol_of(n) * layout.rows;
  }
  layout.for_each_run([&](const HsdschLayout::Run run) {
    visit(run, Route{&positions[run.first_column], run.code * layout.rows + run.row, false});
  });
}

void HsdschInterleaver::interleave(const HsdschLayout& layout, std::span<const Bit> selected,
                                   std::span<Bit> channel) const {
  const auto whole = [&](const WholeCode& code) {
    interleave_code(code, selected.data(), channel.data());
  };
  for_each_route(layout, whole, [&](const HsdschLayout::Run run, const Route route) {
    const Bit* from = &selected[run.selected_offset];
    Bit* to = &channel[route.offset];
    const Bit flip = route.inverted ? 1 : 0;
#pragma GCC unroll 4
    for (int n = 0; n < run.columns; ++n) {
      to[route.positions[n]] = from[n * run.selected_stride] ^ flip;
    }
  });
}

void HsdschInterleaver::deinterleave(const HsdschLayout& layout, std::span<const SoftBit> channel,
                                     std::span<SoftBit> selected) const {
  const auto whole = [&](const WholeCode& code) {
    deinterleave_code(code, channel.data(), selected.data());
  };
  for_each_route(layout, whole, [&](const HsdschLayout::Run run, const Route route) {
    const SoftBit* from = &channel[route.offset];
    SoftBit* to = &selected[run.selected_offset];
    if (route.inverted) {
      constexpr int kLimit = std::numeric_limits<SoftBit>::max();
      for (int n = 0; n < run.columns; ++n) {
        to[n * run.selected_stride] =
            static_cast<SoftBit>(std::min(-from[route.positions[n]], kLimit));
      }
    } else {
#pragma GCC unroll 4
      for (int n = 0; n < run.columns; ++n) to[n * run.selected_stride] = from[route.positions[n]];
    }
  });
}

}  // namespace utralab
