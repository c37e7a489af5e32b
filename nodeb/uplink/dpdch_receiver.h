// A UE's DPDCH at the Node B: from the rake's chips to packets.
#pragma once

#include <array>
#include <optional>

#include "common/net/packet_framing.h"
#include "common/phy/transport/tfci.h"
#include "common/phy/transport/uplink_dch.h"
#include "common/runtime/job_queue.h"
#include "nodeb/uplink/uplink_rake.h"

namespace utralab {

class DpdchReceiver final : public ChipListener {
 public:
  /// It keeps its counts in `status`. The worker puts the packets into the queue.
  DpdchReceiver(PacketQueue& packets, CodingWorker& worker, LinkStatus& status);

  void take_chips(Symbol symbol, CombinedBit dpcch_bit, ConstSignal chips) override;

 private:
  struct Job {
    Frame frame;
    std::array<SoftBit, dpdch::kFrameBits> soft{};
    bool is_intact = false;  ///< The result.
  };

  void finish_frame();
  void run_job(Job& job);

  LinkStatus& status_;
  TfciCode tfci_code_;
  std::optional<Frame> frame_;
  std::array<SoftBit, kTfciFrameBits> tfci_{};
  std::array<SoftBit, dpdch::kFrameBits> soft_{};

  UplinkDchDecoder decoder_;
  PacketReassembler reassembler_;
  JobQueue<Job> jobs_;
};

}  // namespace utralab
