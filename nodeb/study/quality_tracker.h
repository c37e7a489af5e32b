// What the Node B knows of a UE's downlink: its reports, late or lost (TR 25.848 A.4.3 and A.4.4),
// and the TPC commands since (A.4.6).
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "common/base/air_time.h"
#include "common/base/random.h"
#include "common/phy/study/study_setup.h"

namespace utralab {

/// It never allocates. `setup` must outlive it.
class QualityTracker {
 public:
  QualityTracker(const StudySetup& setup, std::uint64_t seed, std::uint64_t ue);

  void reset();
  /// A QualityReporter's CQI, for the channel in slot `measured`. It counts from
  /// StudyConfig::report_delay_slots after `now`. Of reports under three slots apart, a long delay
  /// may drop some.
  void take_report(Slot measured, Slot now, int cqi);
  /// The same for a quality that the Node B has worked out itself.
  void take_quality(Slot measured, Slot now, float quality_db);
  /// In rising order of slots.
  void take_power_command(Slot slot, bool raise);

  /// Empty until the first report counts. `now` must not go back.
  std::optional<float> quality_db(Slot now);

 private:
  struct Report {
    Slot due;
    float quality_db = 0;
    std::uint16_t steps_down = 0;  ///< steps_down_ as it was when the UE measured.
  };
  static constexpr int kWaitingReports = kLongestReportDelaySlots / kSlotsPerSubframe + 4;

  void admit(Slot now);

  const StudySetup* setup_;
  Random errors_;
  std::array<Report, kWaitingReports> waiting_{};
  int first_waiting_ = 0;
  int waiting_count_ = 0;
  std::optional<Report> current_;

  /// The commands to lower the power less those to raise it, modulo 2^16, in all and by slot.
  std::uint16_t steps_down_ = 0;
  std::array<std::uint16_t, 32> steps_down_at_{};
  Slot last_command_;
};

}  // namespace utralab
