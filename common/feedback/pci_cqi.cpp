#include "common/feedback/pci_cqi.h"

#include <algorithm>
#include <span>
#include <tuple>

#include "common/base/units.h"
#include "common/phy/transport/cqi_table_proposal.h"
#include "common/phy/transport/format_ladder.h"

namespace utralab {
namespace {

constexpr float kNeverDb = std::numeric_limits<float>::infinity();

/// A CQI stands for the middle of its interval. Where that has no known end, it is taken to be
/// this wide.
constexpr float kOpenIntervalDb = 1;

float middle_of_interval(std::span<const float> least_db, int cqi) {
  const float upper =
      cqi + 1 < std::ssize(least_db) ? least_db[cqi + 1] : least_db[cqi] + kOpenIntervalDb;
  return (least_db[cqi] + upper) / 2;
}

/// The largest size up to `block_bits` that the HS-SCCH can signal, or `block_bits` itself where
/// they are all larger. The Node B then takes fewer codes.
int signallable_bits(SizeTable table, Modulation modulation, int codes, int block_bits) {
  for (int index = kSizeIndices - 1; index >= 0; --index) {
    const std::optional<int> bits = block_bits_of(table, modulation, codes, index);
    if (bits && *bits <= block_bits) return *bits;
  }
  return block_bits;
}

bool is_met(const CqiMeaning& row, const PrecoderSinrs& sinrs) {
  if (row.blocks < 2) return sinrs.alone_db >= row.least_sinr_db[0];
  return sinrs.together_db[0] >= row.least_sinr_db[0] &&
         sinrs.together_db[1] >= row.least_sinr_db[1];
}

}  // namespace

CqiMap::CqiMap(const HsdschSetup& setup) : for_one_block_(kMaxCqi + 1) {
  for_one_block_[0].least_sinr_db[0] = -kNeverDb;
  for (int cqi = 1; cqi <= kMaxCqi; ++cqi) {
    for_one_block_[cqi] = {1,
                           cqi_entry(setup.category.cqi_table, cqi).block_bits,
                           {setup.cqi_threshold_db[cqi]},
                           {middle_of_interval(setup.cqi_threshold_db, cqi)},
                           cqi};
  }
  if (!setup.mimo) return;
  // The tables for one block spare codes, and a Node B that has them all sends up to 70 % more. By
  // the tables' own sizes, the UE would ask for two blocks where one carries more.
  const FormatLadder ladder = format_ladder(formats_by_sinr(setup), 1, kMaxHspdschCodes);
  for (CqiMeaning& row : for_one_block_) {
    if (const FormatRung* rung = rung_at(ladder, row.least_sinr_db[0])) {
      row.bits = std::max(row.bits, rung->format.block_bits);
    }
  }
  if (setup.hsdpcch.format == HsdpcchFormat::rel7) {
    add_release7_rows(setup);
  } else {
    add_proposal_rows(setup);
  }
  for (CqiMeaning& row : type_a_) {
    if (row.blocks == 0) continue;
    row.plain_cqi = setup.cqi_of(
        row.blocks == 1 ? row.sinr_db[0] : std::ranges::max(row.sinr_db) + kGainOfOneStreamDb);
  }
}

// The values for one block come first, and then 15 CQI1 + CQI2 + 31.
void CqiMap::add_release7_rows(const HsdschSetup& setup) {
  std::array<float, kMaxDualCqi + 1> least_db{};
  std::array<int, kMaxDualCqi + 1> bits{};
  for (int cqi = 0; cqi <= kMaxDualCqi; ++cqi) {
    const DualCqiEntry entry = dual_cqi_entry(setup.category.dual_cqi_table.value(), cqi);
    least_db[cqi] = setup.required_sinr_db(entry.modulation, kMaxHspdschCodes, entry.block_bits) +
                    entry.spare_sinr_db;
    bits[cqi] = static_cast<int>(static_cast<float>(entry.block_bits) *
                                 power_from_db(std::min(entry.spare_sinr_db, 0.0F)));
  }
  type_a_ = for_one_block_;
  for (int first = 0; first <= kMaxDualCqi; ++first) {
    for (int second = 0; second <= kMaxDualCqi; ++second) {
      type_a_.push_back(
          {2,
           bits[first] + bits[second],
           {least_db[first], least_db[second]},
           {middle_of_interval(least_db, first), middle_of_interval(least_db, second)}});
    }
  }
}

void CqiMap::add_proposal_rows(const HsdschSetup& setup) {
  type_a_ = {for_one_block_[0]};
  for (int cqi = 1; cqi <= kMaxProposalCqi; ++cqi) {
    const ProposalCqiEntry& entry = proposal_cqi_entry(cqi);
    CqiMeaning& row = type_a_.emplace_back(CqiMeaning{entry.streams()});
    for (int block = 0; block < row.blocks; ++block) {
      const Modulation modulation = entry.modulation(block);
      const int bits =
          signallable_bits(setup.size_table, modulation, entry.codes, entry.block_bits[block]);
      const float least_db = setup.required_sinr_db(modulation, entry.codes, bits);
      row.bits += bits;
      row.least_sinr_db[block] = bits <= setup.category.max_block_bits ? least_db : kNeverDb;
      row.sinr_db[block] = least_db + kOpenIntervalDb / 2;
    }
  }
}

const CqiMeaning& CqiMap::meaning(const CqiReport& report) const {
  return (report.type == CqiType::a ? type_a_ : for_one_block_).at(report.cqi);
}

CqiReport CqiMap::choose(CqiType type, const SinrsByPrecoder& sinrs, int most_bits) const {
  const std::vector<CqiMeaning>& rows = type == CqiType::a ? type_a_ : for_one_block_;
  CqiReport best{0, type, 0};
  // Of equal rates, the row that asks for more SINR says more. Then the better precoder wins.
  std::tuple<int, float, float> best_rank{-1, 0, 0};
  for (int pci = 0; pci < kPrecoders; ++pci) {
    const PrecoderSinrs& offered = sinrs[pci];
    for (int cqi = 0; cqi < std::ssize(rows); ++cqi) {
      const CqiMeaning& row = rows[cqi];
      if (row.bits > most_bits || !is_met(row, offered)) continue;
      const std::tuple rank{
          row.bits, row.least_sinr_db[0] + row.least_sinr_db[1],
          row.blocks < 2 ? offered.alone_db : std::ranges::min(offered.together_db)};
      if (rank > best_rank) {
        best_rank = rank;
        best = {cqi, type, pci};
      }
    }
  }
  return best;
}

}  // namespace utralab
