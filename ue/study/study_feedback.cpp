#include "ue/study/study_feedback.h"

#include <cmath>

#include "common/base/units.h"
#include "common/phy/physical/dedicated_channels.h"
#include "ue/study/study_demodulator.h"

namespace utralab {

StudyFeedback::StudyFeedback(const LinkConfig& config, const StudySetup& setup)
    : config_(config),
      detector_(study_detector(config)),
      code_power_(config.cell.power.hspdsch / static_cast<float>(config.study.codes)),
      reporter_(setup, kSlotsPerSubframe, report_age_slots(setup, config.tx_lead_samples),
                config.seed),
      power_gain_(config.study) {
  start_link();
}

void StudyFeedback::start_link() {
  const StudyConfig& study = config_.study;
  power_gain_ = PowerControlGain(study);
  fbi_bits_.clear();
  if (study.streams > 1) applied_powers_.emplace(study.streams);
  if (study.stream_power) power_encoder_.emplace(study.streams, detector_ != DetectorKind::linear);
}

StreamAmplitudes StudyFeedback::amplitudes_in(Slot slot) {
  if (!applied_powers_) return {};
  const Slot commanded = fbi_slot_applied_in(slot, config_.diversity);
  if (const auto bit = fbi_bits_.find(commanded)) applied_powers_->receive(commanded, *bit);
  return applied_powers_->amplitudes();
}

void StudyFeedback::measure(const EqualisedSlot& slot, const Precoding& precoding) {
  // Far below any MCS. It also keeps the power control gain from winding up.
  constexpr float kLeastEsN0 = 0.03F;
  const float es_n0 = config_.study.streams > 1
                          ? streams_es_n0(slot)
                          : kStudySpreadingFactor * code_power_ * precoding.gain(slot.gains[1]);
  quality_db_ = db_from_power(std::fmax(es_n0, kLeastEsN0));
}

// One code word spans the streams, so this is the Es/N0 that has their mean capacity.
float StudyFeedback::streams_es_n0(const EqualisedSlot& slot) {
  const int streams = config_.study.streams;
  const auto channel_with = [&](const StreamAmplitudes& amplitudes) {
    return stream_channel(slot.gains[1], slot.ports(), kStudySpreadingFactor,
                          antenna_beams(streams, code_power_, amplitudes));
  };
  if (power_encoder_) equal_power_gram_ = channel_with(stream_amplitudes(streams, 0)).gram;
  const auto sinrs = stream_sinrs(channel_with(applied_powers_->amplitudes()), detector_);
  float nats = 0;
  for (int stream = 0; stream < streams; ++stream) nats += std::log1p(sinrs[stream]);
  return std::expm1(nats / static_cast<float>(streams));
}

std::optional<int> StudyFeedback::cqi() {
  if (config_.study.choice == FormatChoice::power_control) return std::nullopt;
  return reporter_.report(quality_db_);
}

bool StudyFeedback::power_command(Slot uplink_slot) {
  if (!config_.study.needs_power_control()) return idle_power_command(uplink_slot);
  const bool raise = quality_db_ < power_gain_.quality_db();
  power_gain_.take_command(raise);
  return raise;
}

Bit StudyFeedback::fbi_bit(Slot uplink_slot) {
  if (!power_encoder_) return 0;
  const Bit bit = power_encoder_->next_bit(uplink_slot, equal_power_gram_);
  fbi_bits_.record(uplink_slot, bit);
  return bit;
}

}  // namespace utralab
