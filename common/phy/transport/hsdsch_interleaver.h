// From the selected bits to the HS-PDSCH codes and back, in one pass: bit collection, interleaving
// and constellation rearrangement (TS 25.212 4.5.4.4 to 4.5.7).
//
// The standard's channel bits go code after code. TR 25.848 leaves its interleaver open, and here
// it moves whole symbols: see StudySymbolOrder.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "common/phy/transport/hsdsch_layout.h"

namespace utralab {

/// Where each column of the collection matrix goes, in a format with one of TR 25.848's rules.
/// A code's columns go to its streams in turn, and through the second interleaver (TS 25.212
/// 4.2.11) in time. Symbols count by half slot, then stream, then time, then code, so that those
/// that a receiver treats alike are neighbours.
class StudySymbolOrder {
 public:
  explicit StudySymbolOrder(const HsdschFormat& format);

  /// For the first code. Each further code's symbol is the next.
  int symbol_of(int column_in_code) const;

 private:
  static constexpr int kColumns = 30;

  int codes_;
  int streams_;
  int half_slot_symbols_;
  std::array<int, kColumns> column_starts_{};
};

class HsdschInterleaver {
 public:
  HsdschInterleaver();

  void interleave(const HsdschLayout& layout, std::span<const Bit> selected,
                  std::span<Bit> channel) const;
  void deinterleave(const HsdschLayout& layout, std::span<const SoftBit> channel,
                    std::span<SoftBit> selected) const;

 private:
  /// Bit n of a run is sent at offset + positions[n].
  struct Route {
    const int* positions;
    int offset;
    bool inverted;
  };
  Route standard_route(const HsdschLayout& layout, const HsdschLayout::Run& run) const;
  /// Calls visit_code(WholeCode) for each code that the vector kernels take, and visit(Run, Route)
  /// for each run of the others.
  template <class VisitCode, class Visit>
  void for_each_route(const HsdschLayout& layout, VisitCode visit_code, Visit visit) const;

  /// By modulation, then even or odd row, then column: where row 0 or 1 lands within a code.
  std::vector<int> positions_;
};

}  // namespace utralab
