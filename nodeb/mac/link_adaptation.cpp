#include "nodeb/mac/link_adaptation.h"

#include <algorithm>
#include <limits>

#include "common/base/units.h"

namespace utralab {
namespace {

constexpr float kStepDownDb = 0.2F;
constexpr float kLeastOffsetDb = -15;
constexpr float kMostOffsetDb = 8;

// A retransmission adds to what the UE already has.
constexpr float kGainOfCombiningDb = 3;

}  // namespace

LinkAdaptation::LinkAdaptation(const HsdschSetup& setup, int codes, float target_bler)
    : setup_(setup),
      tables_(std::make_shared<Tables>(setup, codes)),
      step_up_db_(kStepDownDb * target_bler / (1 - target_bler)) {}

LinkAdaptation::Tables::Tables(const HsdschSetup& setup, int codes) : cqi_map(setup) {
  const std::vector<FormatRung> all = formats_by_sinr(setup);
  for (int used = 1; used <= std::min(codes, setup.category.max_codes); ++used) {
    ladders.push_back(format_ladder(all, 1, used));
    if (setup.mimo) exact_ladders.push_back(format_ladder(all, used, used));
  }
}

void LinkAdaptation::reset() {
  sinr_alone_db_.reset();
  has_type_b_report_ = false;
  sinrs_together_db_.reset();
  offsets_db_ = {};
}

void LinkAdaptation::take_report(const CqiReport& report) {
  const CqiMeaning& meaning = tables_->cqi_map.meaning(report);
  if (meaning.blocks == 2) {
    sinrs_together_db_ = meaning.sinr_db;
    precoders_[1] = report.pci;
    if (has_type_b_report_ && sinr_alone_db_) return;
    sinr_alone_db_ = meaning.sinr_db[0] + kGainOfOneStreamDb;
  } else {
    // Type B does not say how many blocks the UE would like.
    if (report.type != CqiType::b || meaning.blocks == 0) sinrs_together_db_.reset();
    has_type_b_report_ |= report.type == CqiType::b;
    sinr_alone_db_ = meaning.blocks == 1 ? std::optional(meaning.sinr_db[0]) : std::nullopt;
  }
  precoders_[0] = report.pci;
}

void LinkAdaptation::take_first_transmission(bool acknowledged, int blocks) {
  // At the top of the ladder there is nothing to gain, and a fade would find the offset too high.
  const float least_db = blocks == 1 ? sinr_db() : stream_sinr_db(weaker_stream(), 1);
  if (acknowledged && least_db >= tables_->ladders.back().back().sinr_db) return;
  float& offset_db = offsets_db_[blocks - 1];
  offset_db = std::clamp(offset_db + (acknowledged ? step_up_db_ : -kStepDownDb), kLeastOffsetDb,
                         kMostOffsetDb);
}

std::optional<HsdschFormat> LinkAdaptation::format(int codes, float power_share,
                                                   int waiting_bits) const {
  if (!sinr_alone_db_ || codes < 1) return std::nullopt;
  const FormatLadder& ladder =
      tables_->ladders[std::min<std::size_t>(codes, tables_->ladders.size()) - 1];
  const FormatRung* reached = rung_at(ladder, sinr_db() + db_from_power(power_share));
  if (reached == nullptr) return ladder.front().format;
  if (reached->format.block_bits <= waiting_bits) return reached->format;
  return std::ranges::lower_bound(ladder, waiting_bits, {},
                                  [](const FormatRung& rung) { return rung.format.block_bits; })
      ->format;
}

std::optional<std::array<HsdschFormat, 2>> LinkAdaptation::formats_of_two(int codes,
                                                                          float power_share) const {
  std::optional<std::array<HsdschFormat, 2>> best;
  int most_bits = 0;
  for (int used = codes; used >= 1; --used) {
    const std::optional<HsdschFormat> first = format_on_stream(0, used, power_share);
    const std::optional<HsdschFormat> second = format_on_stream(1, used, power_share);
    if (!first || !second || first->block_bits + second->block_bits <= most_bits) continue;
    most_bits = first->block_bits + second->block_bits;
    best = {*first, *second};
  }
  return best;
}

std::optional<HsdschFormat> LinkAdaptation::format_on_stream(int stream, int codes,
                                                             float power_share) const {
  if (!sinrs_together_db_ || codes > std::ssize(tables_->exact_ladders)) return std::nullopt;
  const FormatLadder& ladder = tables_->exact_ladders[codes - 1];
  if (const FormatRung* rung = rung_at(ladder, stream_sinr_db(stream, power_share))) {
    return rung->format;
  }
  // The least of all formats is sent whatever the offset, or the outer loop could never rise again.
  return codes == 1 ? std::optional(ladder.front().format) : std::nullopt;
}

bool LinkAdaptation::can_repeat_on_stream(int stream, const HsdschFormat& format,
                                          float power_share) const {
  return stream_sinr_db(stream, power_share) + kGainOfCombiningDb >=
         setup_.required_sinr_db(format.modulation, format.codes, format.block_bits);
}

int LinkAdaptation::weaker_stream() const {
  return stream_sinr_db(1, 1) < stream_sinr_db(0, 1) ? 1 : 0;
}

float LinkAdaptation::stream_sinr_db(int stream, float power_share) const {
  if (!sinrs_together_db_) return -std::numeric_limits<float>::infinity();
  return (*sinrs_together_db_)[stream] + offsets_db_[1] + db_from_power(power_share);
}

}  // namespace utralab
