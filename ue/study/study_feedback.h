// What the UE of TR 25.848 measures and feeds back, besides its answers: the CQI, the TPC commands
// and the streams' powers.
#pragma once

#include <optional>

#include "common/base/period_log.h"
#include "common/phy/link_config.h"
#include "common/phy/study/power_control_gain.h"
#include "common/phy/study/quality_reporter.h"
#include "ue/cell/equalised_slot.h"
#include "ue/detect/stream_detector.h"

namespace utralab {

class StudyFeedback {
 public:
  /// Both must outlive it.
  StudyFeedback(const LinkConfig& config, const StudySetup& setup);

  void start_link();
  /// For each slot in turn: what the Node B applied there, if it misread no bit.
  StreamAmplitudes amplitudes_in(Slot slot);
  /// `precoding` is the one that the UE has asked for, for a lone stream.
  void measure(const EqualisedSlot& slot, const Precoding& precoding);

  /// Call it once a subframe. Empty where the Node B chooses without reports.
  std::optional<int> cqi();
  bool power_command(Slot uplink_slot);
  Bit fbi_bit(Slot uplink_slot);

 private:
  float streams_es_n0(const EqualisedSlot& slot);

  const LinkConfig& config_;
  DetectorKind detector_;
  float code_power_;
  float quality_db_ = 0;
  QualityReporter reporter_;
  PowerControlGain power_gain_;

  WeightMatrix equal_power_gram_{};
  std::optional<StreamPowerEncoder> power_encoder_;
  std::optional<StreamPowerDecoder> applied_powers_;  ///< With several streams.
  PeriodLog<Slot, Bit> fbi_bits_;
};

}  // namespace utralab
