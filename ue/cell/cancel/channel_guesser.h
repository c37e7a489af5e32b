// Soft decisions on the channels of a cell that do not come on the UE's beam.
//
// It knows their codes, which a real UE is told or can find. Whether each one is on, and at what
// power, it reads from the symbols.
#pragma once

#include <optional>
#include <vector>

#include "common/phy/physical/code_plan.h"
#include "ue/cell/cancel/replica.h"
#include "ue/cell/equalised_slot.h"
#include "ue/detect/constellation.h"

namespace utralab {

/// Only the constructor allocates.
class ChannelGuesser {
 public:
  /// For the cell's UE with this index.
  ChannelGuesser(const CellConfig& cell, int ue_index);

  std::vector<int> columns() const;
  /// How many of the equaliser's streams guess() needs.
  int streams_needed(int ports) const { return other_dpchs_.empty() ? std::min(ports, 2) : ports; }
  void set_hsscch_precoding(const Precoding& precoding) { hsscch_precoding_ = precoding; }
  void reset();

  /// The grids of `heard` go on for kReplicaAheadChips beyond the slot. It starts `replica` anew,
  /// and returns the power that the decisions leave in doubt, as a share of the cell's.
  float guess(const EqualisedSlot& heard, int ports, Replica& replica);

 private:
  static constexpr int kMostSymbols = 32;

  /// With no transport channel a DPCH is silent before its pilots, and OCNS takes that power. So
  /// the slot has two parts, and the next slot's start is a third.
  enum Part { data_part, pilot_part, next_slot };
  using PartPowers = std::array<float, 3>;

  struct TrackedCode {
    explicit TrackedCode(ChannelCode its_code) : code(its_code), channel(its_code) {}

    ChannelCode code;
    GridChannel channel;
    std::array<float, 2> power{};  ///< While it is on, in each part of the slot.
    Weights beam{};                ///< Of a DPCH, as its last pilots showed it.
  };

  /// One code's symbols, as MatchedSymbol has them. Those with no gain do not count.
  struct Symbols {
    int count = 0;
    int spreading_factor = 0;
    std::array<float, kMostSymbols> re{};
    std::array<float, kMostSymbols> im{};
    std::array<float, kMostSymbols> gain{};

    Signal values() { return {re.data(), im.data(), kMostSymbols}; }
    void set(int n, MatchedSymbol symbol);
    Part part_of(int n) const;
  };

  struct PartEnergies {
    PartPowers excess{};  ///< Over the noise.
    PartPowers squared_gain{};
    PartPowers noise{};
  };

  void measure_noise();
  Symbols match(const TrackedCode& code, const Precoding& precoding) const;
  PartEnergies energies_of(const Symbols& symbols) const;
  PartPowers powers_of(TrackedCode& code, const Symbols& symbols, float floor = 0) const;
  void decide(Symbols& symbols, const PartPowers& powers);
  void add_symbols(ChannelCode code, const Precoding& precoding, Symbols& symbols);
  bool guess_code(TrackedCode& code, const Precoding& precoding, float floor = 0);
  void guess_ocns();
  void guess_broadcast();
  void guess_dpch_data(const TrackedCode& dpch);
  void guess_dpch_pilots(TrackedCode& dpch);
  Weights beam_of_pilots(const TrackedCode& dpch, bool diversity_pattern) const;

  CellConfig cell_;
  Constellation qpsk_{Modulation::qpsk};
  Precoding hsscch_precoding_;
  TrackedCode broadcast_;
  std::vector<TrackedCode> hsscch_;
  TrackedCode spare_;
  std::vector<TrackedCode> ocns_;
  std::vector<TrackedCode> idle_beside_ocns_;
  TrackedCode own_dpch_;
  std::vector<TrackedCode> other_dpchs_;

  std::optional<Slot> last_slot_;
  float noise_ratio_ = 1;  ///< Measured, over what the equaliser's gain promises.
  /// The P-CCPCH's last symbol on the two branches, whose partner may be in the next slot.
  std::array<Complex, 2> last_broadcast_{};

  // For the time of a call.
  const EqualisedSlot* heard_ = nullptr;
  Replica* replica_ = nullptr;
  float doubt_ = 0;
};

}  // namespace utralab
