// What each subframe of the HS-DPCCH carries (TS 25.214 6A.1.1 and 6A.1.2). Subframes are numbered
// as the HS-SCCH that they would answer.
#pragma once

#include <optional>

#include "common/base/period_log.h"
#include "common/phy/transport/hsdpcch.h"
#include "common/phy/transport/hsscch.h"

namespace utralab {

inline constexpr int kMostHsdpcchRepetitions = 4;

/// A CQI field that is not silent.
struct CqiOccasion {
  CqiType type;
  int repetition;  ///< 0 for a new report.

  bool operator==(const CqiOccasion&) const = default;
};

std::optional<CqiOccasion> cqi_occasion(const HsdpcchConfig& config, bool mimo, Subframe subframe);

/// An ACK field that is not silent.
struct AckOccasion {
  enum class Kind { answer, pre, post };

  Kind kind;
  int repetition = 0;  ///< An answer is to the blocks of so many subframes earlier.
  int blocks = 1;      ///< Of the subframe that it answers, or that PRE or POST goes with.

  bool operator==(const AckOccasion&) const = default;
};

/// `heard` has the UE's HS-SCCH messages, as far as it has decoded them. `inter_tti` is its
/// category's least.
std::optional<AckOccasion> ack_occasion(const HsdpcchConfig& config, int inter_tti,
                                        const PeriodLog<Subframe, HsscchMessage>& heard,
                                        Subframe subframe);

/// How many subframes before an answer carry PRE, and how many after it POST.
constexpr int preamble_subframes(const HsdpcchConfig& config) {
  if (!config.preamble) return 0;
  return config.ack_repetitions > 1 ? 2 : 1;
}

}  // namespace utralab
