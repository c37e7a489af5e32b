// The coding worker's part of the HS-DSCH: HARQ combining, decoding and delivery
// (TS 25.321 11.6.4).
#pragma once

#include <atomic>
#include <limits>
#include <optional>
#include <vector>

#include "common/phy/mac/mac_ehs_receiver.h"
#include "common/phy/transport/hsdsch_decoder.h"
#include "common/phy/transport/hsdsch_setup.h"
#include "ue/downlink/hspdsch_demodulator.h"

namespace utralab {

struct DecodingJob {
  Subframe subframe;
  std::optional<HsscchMessage> message;  ///< Without one, only the MAC's timers run.
  bool starts_link = false;              ///< Forget the blocks of an earlier link.
  HspdschSubframe symbols;

  struct Result {
    bool acknowledge = false;
    bool first_transmission = false;
    int block_bits = 0;
    int delivered_bits = 0;
    std::int64_t payload_errors = 0;  ///< Since the start.
  } result;
};

class HarqReceiver {
 public:
  HarqReceiver(const HsdschSetup& setup, MacEhsReceiver& mac);

  void run(DecodingJob& job);

  /// For the core's thread. A block whose answer has left is only combined and tried briefly, so
  /// that a worker that has fallen behind catches up.
  void note_answered(Subframe subframe) {
    answered_.store(subframe.index, std::memory_order_relaxed);
  }

 private:
  struct Process {
    SoftBuffer buffer;
    bool new_data_indicator = false;
    int block_bits = 0;  ///< 0 while it holds no block.
    bool decoded = false;
    Subframe last_heard{};
  };

  void receive(const HsscchMessage& message, DecodingJob& job);

  HsdschSetup setup_;
  std::vector<Process> processes_;
  HspdschDemodulator demodulator_;
  HsdschDecoder decoder_;
  std::vector<Bit> block_;
  MacEhsReceiver& mac_;
  std::atomic<std::int64_t> answered_ = std::numeric_limits<std::int64_t>::min();
};

}  // namespace utralab
