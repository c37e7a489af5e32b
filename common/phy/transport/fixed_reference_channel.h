// The fixed reference channels H-Set 1 to 6 (TS 25.101 A.7.1).
#pragma once

#include <array>
#include <span>
#include <string_view>

#include "common/base/air_time.h"
#include "common/phy/transport/hsdsch_format.h"

namespace utralab {

struct FixedReferenceChannel {
  /// Six subframes are one HARQ round trip of the reference channels.
  static constexpr int kPatternSubframes = 6;

  std::string_view name;
  HsdschFormat format;  ///< Of a first transmission, from code 1. Its size is bit-aligned.
  int inter_tti;        ///< The least distance between two transmissions, in subframes.
  int harq_processes;   ///< Also the number of transmissions in each pattern.
  int soft_buffer_bits;
  std::array<int, 4> redundancy_versions;  ///< For each transmission of a block.

  /// H-Sets 4 and 5 leave the end of each pattern empty.
  bool is_sent_in(Subframe subframe) const {
    const int position = floor_mod(subframe.index, kPatternSubframes);
    return position % inter_tti == 0 && position / inter_tti < harq_processes;
  }
};

/// "hset1-qpsk", "hset1-16qam" ... "hset6-16qam". H-Sets 4 and 5 have only QPSK.
std::span<const FixedReferenceChannel> fixed_reference_channels();

/// "cqi-1" to "cqi-30": the formats of CQI table D in every third subframe, as TS 25.101 9.3 sends
/// them to test a UE's reports.
std::span<const FixedReferenceChannel> cqi_reference_channels();

/// Throws InputError, with the valid names, for any other.
const FixedReferenceChannel& fixed_reference_channel(std::string_view name);

}  // namespace utralab
