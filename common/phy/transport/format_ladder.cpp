#include "common/phy/transport/format_ladder.h"

#include <algorithm>
#include <cmath>

#include "common/phy/transport/link_curve.h"

namespace utralab {

std::vector<FormatRung> formats_by_sinr(const HsdschSetup& setup) {
  std::vector<FormatRung> all;
  for (const Modulation modulation : {Modulation::qpsk, Modulation::qam16, Modulation::qam64}) {
    if (modulation > setup.category.max_modulation) break;
    for (int codes = 1; codes <= setup.category.max_codes; ++codes) {
      for (int index = 0; index < kSizeIndices; ++index) {
        const std::optional<int> bits = block_bits_of(setup.size_table, modulation, codes, index);
        if (!bits || *bits > setup.category.max_block_bits ||
            has_weak_puncturing(modulation, codes, *bits))
          continue;
        const float needed_db = setup.required_sinr_db(modulation, codes, *bits);
        if (std::isfinite(needed_db)) all.push_back({needed_db, {modulation, 1, codes, *bits}});
      }
    }
  }
  std::ranges::stable_sort(all, {}, &FormatRung::sinr_db);
  return all;
}

FormatLadder format_ladder(std::span<const FormatRung> by_sinr, int least_codes, int most_codes) {
  FormatLadder ladder;
  for (const FormatRung& rung : by_sinr) {
    if (rung.format.codes >= least_codes && rung.format.codes <= most_codes &&
        (ladder.empty() || rung.format.block_bits > ladder.back().format.block_bits)) {
      ladder.push_back(rung);
    }
  }
  return ladder;
}

const FormatRung* rung_at(const FormatLadder& ladder, float sinr_db) {
  const auto above = std::ranges::upper_bound(ladder, sinr_db, {}, &FormatRung::sinr_db);
  return above == ladder.begin() ? nullptr : &*(above - 1);
}

}  // namespace utralab
