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

LinkAdaptation::LinkAdaptation(const HsdschSetup& setup, int first_code, int codes,
                               float target_bler)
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
        const float sinr_db = required_es_n0_db(modulation, used, *bits, setup.soft_buffer_bits) +
                              db_from_power(static_cast<float>(used));
        if (std::isfinite(sinr_db)) all.push_back({sinr_db, {modulation, first_code, used, *bits}});
      }
    }
  }
  std::ranges::stable_sort(all, {}, &Rung::sinr_db);
  for (const Rung& rung : all) {
    if (ladder_.empty() || rung.format.block_bits > ladder_.back().format.block_bits) {
      ladder_.push_back(rung);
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
  if (acknowledged && sinr_of_cqi_db_[cqi_] + offset_db_ >= ladder_.back().sinr_db) return;
  offset_db_ = std::clamp(offset_db_ + (acknowledged ? step_up_db_ : -kStepDownDb), kLeastOffsetDb,
                          kMostOffsetDb);
}

std::optional<HsdschFormat> LinkAdaptation::format() const {
  if (cqi_ == 0) return std::nullopt;
  const auto above =
      std::ranges::upper_bound(ladder_, sinr_of_cqi_db_[cqi_] + offset_db_, {}, &Rung::sinr_db);
  return (above == ladder_.begin() ? above : above - 1)->format;
}

}  // namespace utralab
