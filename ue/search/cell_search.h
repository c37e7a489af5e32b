// The three-step cell search (TS 25.214 annex C), with no prior timing, code or frequency.
#pragma once

#include <bitset>
#include <optional>
#include <span>
#include <vector>

#include "common/dsp/matched_filter.h"
#include "ue/search/found_cell.h"
#include "ue/search/pilot_search.h"
#include "ue/search/slot_search.h"

namespace utralab {

using CodeSet = std::bitset<kPrimaryScramblingCodes>;

/// It covers carrier offsets of ±26 kHz. Only the constructor allocates.
class CellSearch {
 public:
  struct Config {
    int antennas = 1;
    /// Longer captures find weaker cells, until a sample clock 10 ppm off smears the peaks by a
    /// chip, at 40 slots.
    int slots = 2 * kSlotsPerFrame;
    int slot_candidates = 4;  ///< Each path of each cell takes one.
    int most_cells = 1;
    /// Of a four-antenna CPICH. It serves where it is stronger than the Release 99 pilot.
    std::optional<ChannelCode> second_pilot{};
  };

  explicit CellSearch(const Config& config);

  /// The most slots that a search of this many samples can have.
  static int slots_within(int samples);

  /// How many samples search() takes.
  int samples() const;

  /// Strongest first. Frame starts count from the first sample, and are those nearest its middle.
  std::span<const FoundCell> search(ConstSignals samples, const CodeSet& left_out = {});

 private:
  void filter(ConstSignals samples);
  std::optional<FoundCell> identify(const SlotCandidate& candidate);

  Config config_;
  MatchedFilter filter_;
  SignalBuffer branches_;
  SignalBuffer chips_;  ///< A candidate's, on its timing and frequency.
  SlotSearch slot_search_;
  PilotSearch pilot_search_;
  std::vector<FoundCell> cells_;
};

}  // namespace utralab
