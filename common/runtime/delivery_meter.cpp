#include "common/runtime/delivery_meter.h"

namespace utralab {
namespace {

/// Fewer may all fail by chance.
constexpr int kLeastBlocksToJudge = 8;
/// From here on the signal carries 16QAM, and so is not what a sound link would fail on.
constexpr int kGoodCqi = 16;

}  // namespace

void DeliveryMeter::observe(const LinkStatus& status) {
  const bool starts_anew = status.state == LinkState::searching || status.state != at_start_.state;
  if (!starts_anew && status.samples - at_start_.samples < kPeriodSamples) return;
  if (!starts_anew) judge(status);
  at_start_ = status;
}

void DeliveryMeter::judge(const LinkStatus& now) {
  const auto growth = [&](std::int64_t LinkStatus::*total) {
    return now.*total - at_start_.*total;
  };
  const std::int64_t acks = growth(&LinkStatus::acks);
  const std::int64_t nacks = growth(&LinkStatus::nacks);
  const bool was_tried = growth(&LinkStatus::ttis) >= kLeastBlocksToJudge ||
                         growth(&LinkStatus::first_transmissions) >= kLeastBlocksToJudge;
  const bool was_due = now.state == LinkState::up && !now.may_pause;
  // Even an outer loop that aims at 50 % of first transmissions has more ACKs than NACKs.
  const bool mostly_failed = nacks >= kLeastBlocksToJudge && nacks > acks;
  const bool has_good_signal =
      growth(&LinkStatus::cqi_reports) > 0 &&
      growth(&LinkStatus::cqi_sum) >= kGoodCqi * growth(&LinkStatus::cqi_reports);
  // A host that cannot keep up has a counter of its own.
  const bool kept_up = growth(&LinkStatus::late_coding_jobs) == 0;
  if (mostly_failed && has_good_signal && kept_up) {
    ++undecoded_periods_;
  } else if (growth(&LinkStatus::delivered_bits) == 0 && (was_tried || was_due)) {
    ++empty_periods_;
  }
}

}  // namespace utralab
