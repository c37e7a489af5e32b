// The HS-PDSCH of TR 25.848: from a TTI's despread slots to soft bits. The channel's power is known
// from the configuration (6.7.3.3).
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "ue/detect/stream_detector.h"
#include "ue/study/study_slot.h"

namespace utralab {

DetectorKind study_detector(const LinkConfig& config);

/// Matched symbols and their gains, as demodulate() takes them. The sum of two is their
/// maximal-ratio combination.
struct MatchedSymbols {
  explicit MatchedSymbols(int size) : values(1, size), gains(size) {}
  void clear(int first, int end);

  SignalBuffer values;
  std::vector<float> gains;
};

class StudyDemodulator {
 public:
  /// `setup` must outlive it.
  StudyDemodulator(const LinkConfig& config, const StudySetup& setup);

  /// The size of the store that soft_bits() needs for each HARQ process. Several streams have none:
  /// their transmissions are combined as soft bits.
  int kept_symbols() const;

  /// Slots that were lost count as erased.
  void take(const StudySlot& slot, const HsdschFormat& format);

  struct SoftBits {
    std::span<const SoftBit> bits;
    bool all_are_totals = false;         ///< They include the earlier transmissions.
    bool systematic_are_totals = false;  ///< At least these do.
  };
  /// After a TTI's last slot. Symbols that each transmission repeats are first added to `kept`:
  /// all with Chase combining, and the systematic ones with separate mapping (6.3).
  SoftBits soft_bits(const HsdschFormat& format, MatchedSymbols& kept);

 private:
  void erase_until(int position, const HsdschFormat& format);
  void match(const StudySlot& slot, float code_power);
  void detect(const StudySlot& slot, const HsdschFormat& format, float code_power);

  const StudySetup& setup_;
  float power_;
  std::optional<Slot> tti_;
  int next_position_ = 0;
  StreamDetector detector_;
  MatchedSymbols matched_;  ///< With one stream.
  std::vector<SoftBit> soft_;
};

}  // namespace utralab
