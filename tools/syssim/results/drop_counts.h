// What a drop counts while it is measured. Bits are the users' own, without padding.
#pragma once

#include <cstdint>
#include <vector>

namespace utralab {

struct UserCounts {
  std::int64_t good_bits = 0;
  int blocks = 0;  ///< Decoded or given up.
  int lost_blocks = 0;
  int calls = 0;
  double call_bps_sum = 0;
  /// The rate so far of a call that is under way at the end, or -1.
  double open_call_bps = -1;
};

struct SectorCounts {
  std::int64_t good_bits = 0;
  std::int64_t busy_ttis = 0;
};

struct DropCounts {
  double seconds = 0;
  std::int64_t ttis = 0;
  std::vector<UserCounts> users{};
  std::vector<SectorCounts> sectors{};
  std::int64_t offered_bits = 0;
  std::int64_t first_transmissions = 0;
  std::int64_t first_transmission_errors = 0;
  std::int64_t two_block_ttis = 0;
  std::int64_t other_sector_ttis = 0;  ///< Sent from a sector that is not the user's strongest.
  std::int64_t waiting_user_ttis = 0;  ///< The schedulers' candidates.
  double voice_power_sum = 0;          ///< Over sectors and TTIs.
  int voice_calls = 0;
  int blocked_voice_calls = 0;
  std::vector<float> call_seconds{};  ///< Of each call that ended,
  std::vector<float> call_bps{};      ///< and its rate.
};

}  // namespace utralab
