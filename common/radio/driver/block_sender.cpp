#include "common/radio/driver/block_sender.h"

#include <algorithm>

#include "common/radio/planar.h"

namespace utralab {
namespace {

constexpr int kSendRingBlocks = 8;
constexpr int kFaultRingSize = 256;

}  // namespace

BlockSender::BlockSender(Radio& radio, int antennas, int lead_samples)
    : radio_(radio),
      lead_samples_(lead_samples),
      ring_(kSendRingBlocks, SampleBlock(antennas)),
      faults_(kFaultRingSize),
      staging_(antennas, AlignedVector<Complex>(kBlockSamples)) {}

void BlockSender::submit() {
  ring_.push();
  if (threaded_) return;
  send_block(*ring_.try_front());
  ring_.pop();
}

void BlockSender::serve() {
  while (const SampleBlock* block = ring_.wait_front()) {
    send_block(*block);
    ring_.pop();
  }
}

void BlockSender::send_block(const SampleBlock& block) {
  // A gap ends the radio's burst, which can turn the carrier's phase. So one that the radio may not
  // have reached yet is sent as zeros.
  const SampleTime gap = block.first - sent_until_;
  if (gap > 0 && gap <= lead_samples_ + kBlockSamples) {
    for (AlignedVector<Complex>& staged : staging_) std::ranges::fill(staged, Complex{});
    while (sent_until_ < block.first) send_staged(sent_until_);
  }
  for (int antenna = 0; AlignedVector<Complex> & staged : staging_) {
    to_interleaved(block.samples[antenna++], staged.data());
  }
  send_staged(block.first);
  radio_.trace().mark(TraceStage::block_sent, block.first);
  if (block.first % kSlotSamples == 0) collect_faults();  // Asking can cost a system call.
}

void BlockSender::send_staged(SampleTime first) {
  for (int sent = 0; sent < kBlockSamples;) {
    AntennaBuffers buffers{};
    for (std::size_t i = 0; i < staging_.size(); ++i) buffers[i] = &staging_[i][sent];
    const int taken = radio_.send(buffers, kBlockSamples - sent, first + sent);
    if (taken == 0 && ring_.closed()) break;
    sent += taken;
  }
  sent_until_ = first + kBlockSamples;
  digest_.note_sent(first);
}

void BlockSender::collect_faults() {
  while (TxFault* slot = faults_.try_prepare()) {
    const std::optional<TxFault> report = radio_.next_fault();
    if (!report) return;
    const std::optional<TxFault> fault = digest_.take(*report);
    if (!fault) continue;
    *slot = *fault;
    faults_.push();
    const bool was_late = fault->kind == TxFault::Kind::late_packet;
    radio_.trace().mark(was_late ? TraceStage::late_packet : TraceStage::underflow, fault->time);
  }
}

}  // namespace utralab
