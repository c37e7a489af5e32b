// Cuts a radio's receive stream into blocks on a fixed grid, by their timestamps.
#pragma once

#include <vector>

#include "common/radio/driver/receive_level.h"
#include "common/radio/radio.h"
#include "common/runtime/spsc_ring.h"

namespace utralab {

/// Counts are totals since sample 0.
struct ReceiverState {
  std::int64_t overflows = 0;  ///< Gaps in the timestamps that the next two do not explain.
  std::int64_t lost_packets = 0;
  std::int64_t restarts = 0;
  std::int64_t clipped_blocks = 0;
  std::optional<double> gain_db;
  AntennaSet dead_antennas{};
};

/// Blocks that the radio lost are left out, and what it lost of the others is zero.
class BlockReceiver {
 public:
  /// The first block starts at `first_sample`, which is from 1 - kBlockSamples to 0. If
  /// `threaded`, a thread must run serve(); otherwise next() reads the radio itself.
  BlockReceiver(Radio& radio, ReceiveLevel& level, int antennas, SampleTime first_sample,
                bool threaded);

  /// The next block, valid until the next call. Null if the radio gave nothing, or after close().
  const SampleBlock* next();
  /// As of the block that next() last gave, however far the thread has read ahead.
  const ReceiverState& state() const { return state_; }

  void serve();
  void close() { ring_.close(); }

 private:
  struct Delivery {
    SampleBlock block;
    bool has_samples = false;
    ReceiverState state{};
  };

  bool deliver();
  bool fill_block();
  void place_after_gap(Radio::Received received);

  Radio& radio_;
  ReceiveLevel& level_;
  bool threaded_;
  SpscRing<Delivery> ring_;
  bool front_in_use_ = false;
  ReceiverState state_;

  // For each antenna, the block being filled, and room for what a gap pushes beyond its end.
  std::vector<AlignedVector<Complex>> staging_;
  SampleTime block_first_;
  int filled_;
  ReceiverState counts_;
  bool gap_is_explained_ = false;
};

}  // namespace utralab
