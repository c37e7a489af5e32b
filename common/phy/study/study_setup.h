// The transport formats and the timing of the HS-DSCH of TR 25.848, as both ends derive them.
//
// A TTI is named by the slot in which its HS-SCCH starts. Its HS-PDSCH starts two slots later.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "common/phy/study/study_config.h"
#include "common/phy/transport/hsdsch_format.h"

namespace utralab {

inline constexpr int kStudySpreadingFactor = 32;
inline constexpr int kStudyHalfSlotSymbols = kSlotChips / 2 / kStudySpreadingFactor;
inline constexpr int kStudyCodes = 20;
inline constexpr int kStudyMcsCount = 7;
inline constexpr int kLongestReportDelaySlots = 60;
inline constexpr int kMaxStudyProcesses = 32;
inline constexpr int kStudySequences = 4;  ///< A process numbers its blocks modulo this.

struct Mcs {
  Modulation modulation = Modulation::qpsk;
  double code_rate = 0;  ///< Of the block without its CRC and tails; 0 if there is no such MCS.

  double bits_per_symbol() const { return code_rate * utralab::bits_per_symbol(modulation); }
};

/// Tables 33 to 35, for MCS 1 to 7.
Mcs study_mcs(int number);
/// Twice that rate, with the lowest modulation that keeps the code rate within 3/4. 64QAM cannot
/// double MCS 6 or 7.
Mcs punctured_mcs(int number);

/// The quality at which each MCS has 10 % first transmission errors. Element 0 is unused.
/// A quality is the Es/N0 of an HS-PDSCH symbol in dB, while the configured codes share the
/// configured power. With several streams it is that of one, after detection.
using McsThresholds = std::array<float, kStudyMcsCount + 1>;

/// One serves any number of UEs.
class StudySetup {
 public:
  /// The transmit lead sets the round trip. The thresholds are those of this coding chain.
  /// Throws InputError if no MCS is allowed.
  explicit StudySetup(const StudyConfig& config, int lead_samples = 0);

  const StudyConfig& config() const { return config_; }
  /// Whether the link may use this MCS, which may be any number.
  bool allows(int mcs) const;
  /// The allowed ones. MCS 4 is faster than MCS 5.
  std::span<const int> fastest_first() const { return fastest_first_; }
  const Mcs& mcs(int number) const { return table_[number]; }
  int slots(int mcs) const { return slots_[mcs]; }
  int block_bits(int mcs, int codes) const;
  /// Its codes start at 0: the code plan places them.
  HsdschFormat format(int mcs, int codes, int version) const;
  HsdschCapacity capacity() const;
  int shortest_slots() const { return slots_[fastest_first_.front()]; }
  int longest_slots() const;

  const McsThresholds& thresholds_db() const { return thresholds_db_; }
  /// The fastest allowed MCS whose threshold is met, or else the slowest.
  int best_mcs(float quality_db) const;

  int processes() const { return processes_; }
  int versions() const { return redundancy_versions(redundancy_); }
  bool can_start_in(Slot tti) const;
  /// For StudyConfig::harq_tied_to_frame.
  int process_of(Slot tti) const;
  /// How long before its HS-SCCH a TTI is chosen, so that a long block is coded in time.
  int head_start_slots() const { return longest_slots() / 5; }

 private:
  StudyConfig config_;
  Redundancy redundancy_;
  std::array<Mcs, kStudyMcsCount + 1> table_{};
  std::array<int, kStudyMcsCount + 1> slots_{};
  McsThresholds thresholds_db_{};
  std::vector<int> fastest_first_;
  int processes_ = 0;
};

}  // namespace utralab
