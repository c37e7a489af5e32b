#include "nodeb/study/quality_tracker.h"

#include <algorithm>

#include "common/phy/physical/dedicated_channels.h"
#include "common/phy/study/quality_reporter.h"

namespace utralab {

QualityTracker::QualityTracker(const StudySetup& setup, std::uint64_t seed, std::uint64_t ue)
    : setup_(&setup), errors_(seed, "report errors", ue) {}

void QualityTracker::reset() {
  waiting_count_ = 0;
  current_.reset();
}

void QualityTracker::take_report(Slot measured, Slot now, int cqi) {
  const StudyConfig& config = setup_->config();
  if (config.report_error_rate > 0 && errors_.chance(config.report_error_rate)) return;
  if (config.choice == FormatChoice::ue_quality) {
    take_quality(measured, now, quality_db_of_cqi(cqi));
  } else if (config.choice == FormatChoice::ue_format && setup_->allows(cqi)) {
    take_quality(measured, now, setup_->thresholds_db()[cqi]);
  }
}

void QualityTracker::take_quality(Slot measured, Slot now, float quality_db) {
  admit(now);
  if (waiting_count_ == kWaitingReports) return;
  const int remembered = static_cast<int>(steps_down_at_.size());
  const Slot counted = std::clamp(measured, last_command_ - (remembered - 1), last_command_);
  waiting_[(first_waiting_ + waiting_count_++) % kWaitingReports] = {
      now + setup_->config().report_delay_slots, quality_db,
      steps_down_at_[floor_mod(counted.index, remembered)]};
}

void QualityTracker::take_power_command(Slot slot, bool raise) {
  const int remembered = static_cast<int>(steps_down_at_.size());
  for (Slot lost = std::max(last_command_ + 1, slot - remembered); lost < slot; ++lost) {
    steps_down_at_[floor_mod(lost.index, remembered)] = steps_down_;
  }
  steps_down_ = static_cast<std::uint16_t>(steps_down_ + (raise ? -1 : 1));
  steps_down_at_[floor_mod(slot.index, remembered)] = steps_down_;
  last_command_ = slot;
}

void QualityTracker::admit(Slot now) {
  for (; waiting_count_ > 0 && waiting_[first_waiting_].due <= now; --waiting_count_) {
    current_ = waiting_[first_waiting_];
    first_waiting_ = (first_waiting_ + 1) % kWaitingReports;
  }
}

std::optional<float> QualityTracker::quality_db(Slot now) {
  admit(now);
  if (!current_) return std::nullopt;
  const auto steps = static_cast<std::int16_t>(steps_down_ - current_->steps_down);
  return current_->quality_db +
         setup_->config().tpc_weight * kPowerStepDb * static_cast<float>(steps);
}

}  // namespace utralab
