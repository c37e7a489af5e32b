// Sends blocks to a radio, each at its own time, and collects the radio's complaints.
#pragma once

#include <optional>
#include <vector>

#include "common/radio/driver/tx_fault_digest.h"
#include "common/radio/radio.h"
#include "common/runtime/spsc_ring.h"

namespace utralab {

class BlockSender {
 public:
  /// Blocks may be left out, but only those that the receive stream has passed, less the lead.
  BlockSender(Radio& radio, int antennas, int lead_samples);

  /// From here on a thread must run serve(). Until then submit() sends the block itself.
  void use_thread() { threaded_ = true; }

  /// The block to fill next. Null after close().
  SampleBlock* prepare() { return ring_.wait_prepare(); }
  void submit();
  std::optional<TxFault> next_fault() { return faults_.try_take(); }

  /// Returns once the ring is closed and its blocks are sent.
  void serve();
  void close() { ring_.close(); }

 private:
  void send_block(const SampleBlock& block);
  void send_staged(SampleTime first);
  void collect_faults();

  Radio& radio_;
  int lead_samples_;
  bool threaded_ = false;
  SpscRing<SampleBlock> ring_;
  SpscRing<TxFault> faults_;
  std::vector<AlignedVector<Complex>> staging_;
  SampleTime sent_until_ = 0;
  TxFaultDigest digest_;
};

}  // namespace utralab
