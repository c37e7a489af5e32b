#include "nodeb/mac/link_adaptation.h"

#include <algorithm>
#include <cmath>

#include "common/base/units.h"
#include "common/phy/transport/link_curve.h"

namespace utralab {
namespace {

constexpr float kStepDownDb = 0.2F;
constexpr float kLeastOffsetDb = -15;
constexpr float kMostOffsetDb = 8;

}  // namespace

LinkAdaptation::LinkAdaptation(const HsdschSetup& setup, int codes, float target_bler)
    : step_up_db_(kStepDownDb * target_bler / (1 - target_bler)) {
  // A CQI stands for the middle of its interval. The last interval has no upper end.
  const auto& thresholds = setup.cqi_threshold_db;
  for (int cqi = 1; cqi <= kMaxCqi; ++cqi) {
    const float upper = cqi < kMaxCqi ? thresholds[cqi + 1] : thresholds[cqi] + 1;
    sinr_of_cqi_db_[cqi] = (thresholds[cqi] + upper) / 2;
  }

  std::vector<Rung> all;
  for (const Modulation modulation : {Modulation::qpsk, Modulation::qam16, Modulation::qam64}) {
    if (modulation > setup.category.max_modulation) break;
    for (int used = 1; used <= std::min(codes, setup.category.max_codes); ++used) {
      for (int index = 0; index < kSizeIndices; ++index) {
        const std::optional<int> bits = block_bits_of(setup.size_table, modulation, used, index);
        if (!bits || *bits > setup.category.max_block_bits ||
            has_weak_puncturing(modulation, used, *bits))
          continue;
        const float needed_db = required_es_n0_db(modulation, used, *bits, setup.soft_buffer_bits) +
                                db_from_power(static_cast<float>(used));
        if (std::isfinite(needed_db)) all.push_back({needed_db, {modulation, 1, used, *bits}});
      }
    }
  }
  std::ranges::stable_sort(all, {}, &Rung::sinr_db);
  for (int limit = 1; limit <= std::min(codes, setup.category.max_codes); ++limit) {
    std::vector<Rung>& ladder = ladders_.emplace_back();
    for (const Rung& rung : all) {
      if (rung.format.codes <= limit &&
          (ladder.empty() || rung.format.block_bits > ladder.back().format.block_bits)) {
        ladder.push_back(rung);
      }
    }
  }
}

void LinkAdaptation::reset() {
  cqi_ = 0;
  offset_db_ = 0;
}

void LinkAdaptation::take_cqi(int cqi) { cqi_ = cqi; }

void LinkAdaptation::take_first_transmission(bool acknowledged) {
  // At the top of the ladder there is nothing to gain, and a fade would find the offset too high.
  if (acknowledged && sinr_db() >= ladders_.back().back().sinr_db) return;
  offset_db_ = std::clamp(offset_db_ + (acknowledged ? step_up_db_ : -kStepDownDb), kLeastOffsetDb,
                          kMostOffsetDb);
}

std::optional<HsdschFormat> LinkAdaptation::format(int codes, float power_share,
                                                   int waiting_bits) const {
  if (cqi_ == 0 || codes < 1) return std::nullopt;
  const std::vector<Rung>& ladder = ladders_[std::min<std::size_t>(codes, ladders_.size()) - 1];
  const auto above =
      std::ranges::upper_bound(ladder, sinr_db() + db_from_power(power_share), {}, &Rung::sinr_db);
  const auto enough = std::ranges::lower_bound(
      ladder, waiting_bits, {}, [](const Rung& rung) { return rung.format.block_bits; });
  return std::min(above == ladder.begin() ? above : above - 1, enough)->format;
}

}  // namespace utralab
