// The coding worker's part of the HS-DSCH: HARQ combining, decoding and delivery
// (TS 25.321 11.6.4). Of two blocks, whichever decodes first is cancelled from the other.
#pragma once

#include <array>
#include <bitset>
#include <optional>
#include <vector>

#include "common/phy/mac/mac_ehs_receiver.h"
#include "common/phy/transport/hsdsch_decoder.h"
#include "common/phy/transport/hsdsch_encoder.h"
#include "common/phy/transport/hsdsch_setup.h"
#include "ue/downlink/hspdsch_pair_detector.h"
#include "ue/mac/answer_deadline.h"

namespace utralab {

using ProcessSet = std::bitset<kMimoHarqProcesses>;

struct DecodingJob {
  Subframe subframe;
  std::optional<HsscchMessage> message;  ///< Without one, only the MAC's timers run.
  bool starts_link = false;              ///< Forget the blocks of an earlier link.
  /// Those for which HS-SCCH type 3 announced a new block since the last job. A retransmission does
  /// not tell that it is of another block, if the first transmission never became a job.
  ProcessSet restarted;
  HspdschStreams symbols;

  struct BlockResult {
    bool acknowledge = false;
    bool first_transmission = false;
    int block_bits = 0;
    int delivered_bits = 0;
  };
  struct Result {
    std::array<BlockResult, 2> blocks{};  ///< The primary and the secondary.
    std::int64_t payload_errors = 0;      ///< Since the start.
    std::int64_t lost_sdus = 0;           ///< Likewise.
  } result;
};

class HarqReceiver {
 public:
  HarqReceiver(const HsdschSetup& setup, MacEhsReceiver& mac);

  void run(DecodingJob& job);

  AnswerDeadline<Subframe>& deadline() { return deadline_; }

 private:
  struct Process {
    SoftBuffer buffer;
    bool new_data_indicator = false;
    int block_bits = 0;  ///< 0 while it holds no block.
    bool decoded = false;
    Subframe last_heard{};

    /// A block that comes again after its ACK was lost is only acknowledged again.
    bool wants_bits() const { return !decoded && block_bits > 0; }
  };

  /// One block of the subframe at hand.
  struct Arrival {
    Subframe subframe;
    Process& process;
    HsdschFormat format;
    DecodingJob::BlockResult& result;
  };

  /// What only a UE in MIMO mode needs.
  struct Canceller {
    HspdschPairDetector detector;
    HsdschEncoder encoder;
    std::vector<Bit> channel_bits;
    SoftBuffer before_attempt;
  };

  Arrival admit(const HsscchMessage& message, int place, DecodingJob& job);
  void receive_two(const std::array<Arrival, 2>& arrivals, const HspdschStreams& symbols,
                   Canceller& canceller);
  float margin_db(const Arrival& arrival, float es_n0) const;
  /// If it succeeds, `block_` has the block.
  bool decode(const Arrival& arrival, std::span<const SoftBit> soft);

  HsdschSetup setup_;
  std::vector<Process> processes_;
  HspdschDemodulator demodulator_;
  std::optional<Canceller> canceller_;
  HsdschDecoder decoder_;
  std::vector<Bit> block_;
  MacEhsReceiver& mac_;
  AnswerDeadline<Subframe> deadline_;
};

}  // namespace utralab
