// What a core tells of its link: its state, its running totals and its latest values.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "common/base/air_time.h"
#include "common/base/signal.h"

namespace utralab {

enum class LinkState {
  searching,     ///< For the cell (UE) or for the uplink (Node B).
  synchronised,  ///< The peer's pilots are tracked, and no data flows yet.
  up,
};

/// Plain data, so that it can cross a ring. Counts are totals since the start; an end leaves at
/// zero those that it cannot know.
struct LinkStatus {
  LinkState state = LinkState::searching;
  SampleTime samples = 0;          ///< Received or skipped so far.
  SampleTime link_up_sample = -1;  ///< When the link first came up; -1 until then.
  std::int64_t sync_losses = 0;
  bool may_pause = false;  ///< Data does not flow in every subframe even on a sound link.

  /// Over the reports sent (UE) or decoded (Node B), each from 0 to 30: see CqiMeaning::plain_cqi.
  std::int64_t cqi_sum = 0;
  std::int64_t cqi_reports = 0;
  int bits_per_symbol = 0;  ///< Of the latest HS-DSCH block.
  int codes = 0;
  int block_bits = 0;
  int streams = 1;
  int study_mcs = 0;      ///< 1 to 7 on the HS-DSCH of TR 25.848.
  std::int64_t ttis = 0;  ///< In which something was sent (Node B) or announced (UE).
  std::int64_t multi_stream_ttis = 0;
  std::int64_t first_transmissions = 0;
  std::int64_t first_transmission_errors = 0;
  std::int64_t delivered_bits = 0;  ///< Transport block bits decoded (UE) or acknowledged (Node B).
  std::int64_t payload_errors = 0;  ///< Delivered blocks that differ from those sent, or repeat.
  /// Test SDUs that never arrived. Only a UE with the standard HS-DSCH knows.
  std::optional<std::int64_t> lost_sdus{};
  std::int64_t acks = 0;  ///< Sent (UE) or received (Node B).
  std::int64_t nacks = 0;
  std::int64_t missing_acks = 0;  ///< Blocks that the Node B heard no answer to.
  std::int64_t late_coding_jobs = 0;
  double dpch_power_sum = 0;  ///< The DPCH's share of the cell's power, over `dpch_slots`.
  std::int64_t dpch_slots = 0;

  std::int64_t uplink_blocks = 0;  ///< Of the DPDCH: sent (UE) or received (Node B).
  std::int64_t uplink_block_errors = 0;
  int serving_cell = 0;
  std::int64_t cell_switches = 0;

  int weight_count = 0;
  std::array<Complex, kMaxAntennas> weights{};  ///< Applied (Node B) or verified (UE).
  float frequency_offset_hz = 0;
  float uplink_power_db = 0;  ///< Relative to the UE's maximum.

  void note_link_up() {
    state = LinkState::up;
    if (link_up_sample < 0) link_up_sample = samples;
  }
  void count_cqi(int cqi) {
    cqi_sum += cqi;
    ++cqi_reports;
  }
  void count_tti(int its_bits_per_symbol, int its_codes, int its_streams) {
    bits_per_symbol = its_bits_per_symbol;
    codes = its_codes;
    streams = its_streams;
    ++ttis;
    if (streams > 1) ++multi_stream_ttis;
  }
  void count_first_transmission(bool intact) {
    ++first_transmissions;
    if (!intact) ++first_transmission_errors;
  }
};

}  // namespace utralab
