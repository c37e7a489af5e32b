#include "common/radio/driver/block_receiver.h"

#include <algorithm>
#include <cstring>
#include <stdexcept>
#include <utility>

#include "common/radio/planar.h"

namespace utralab {
namespace {

/// 8.5 ms. Behind that the radio's own buffer fills, and then it reports the loss.
constexpr int kReceiveRingBlocks = 64;

}  // namespace

BlockReceiver::BlockReceiver(Radio& radio, ReceiveLevel& level, int antennas,
                             SampleTime first_sample, bool threaded)
    : radio_(radio),
      level_(level),
      threaded_(threaded),
      ring_(threaded ? kReceiveRingBlocks : 1, {SampleBlock(antennas)}),
      staging_(antennas, AlignedVector<Complex>(2 * kBlockSamples)),
      block_first_(first_sample),
      filled_(static_cast<int>(-first_sample)) {}

const SampleBlock* BlockReceiver::next() {
  if (front_in_use_) ring_.pop();
  if (!threaded_) deliver();
  const Delivery* delivery = ring_.wait_front();
  front_in_use_ = delivery != nullptr;
  if (front_in_use_) state_ = delivery->state;
  return front_in_use_ && delivery->has_samples ? &delivery->block : nullptr;
}

void BlockReceiver::serve() {
  while (deliver()) {
  }
}

bool BlockReceiver::deliver() {
  Delivery* delivery = ring_.wait_prepare();
  if (delivery == nullptr) return false;
  delivery->has_samples = fill_block();
  if (delivery->has_samples) {
    radio_.trace().mark(TraceStage::block_arrived, block_first_ + kBlockSamples);
    delivery->block.first = std::exchange(block_first_, block_first_ + kBlockSamples);
    filled_ -= kBlockSamples;
    for (int antenna = 0; AlignedVector<Complex> & staged : staging_) {
      to_planar(staged.data(), delivery->block.samples[antenna++]);
      std::copy_n(staged.begin() + kBlockSamples, filled_, staged.begin());
    }
    level_.process(delivery->block);
  }
  delivery->state = counts_;
  delivery->state.clipped_blocks = level_.clipped_blocks();
  delivery->state.gain_db = level_.gain_db();
  delivery->state.dead_antennas = level_.dead_antennas();
  ring_.push();
  return true;
}

bool BlockReceiver::fill_block() {
  while (filled_ < kBlockSamples) {
    AntennaBuffers buffers{};
    for (std::size_t i = 0; i < staging_.size(); ++i) buffers[i] = &staging_[i][filled_];
    const Radio::Received received = radio_.receive(buffers, kBlockSamples - filled_);
    using Event = Radio::RxEvent;
    if (received.event == Event::lost_packet) ++counts_.lost_packets;
    if (received.event == Event::restart) ++counts_.restarts;
    if (received.event != Event::none) gap_is_explained_ = true;
    if (received.event == Event::lost_packet || received.event == Event::discarded) continue;
    if (received.count == 0) return false;
    if (received.first != block_first_ + filled_) place_after_gap(received);
    filled_ += received.count;
  }
  return true;
}

void BlockReceiver::place_after_gap(Radio::Received received) {
  const SampleTime offset = received.first - block_first_;
  if (offset < filled_) throw std::logic_error("a radio's receive timestamps ran backwards");
  // A B210 stamps its first sample when that leaves the DDC, up to 49 samples after the start.
  const bool is_first = block_first_ + filled_ == 0 && received.first < kBlockSamples;
  if (!std::exchange(gap_is_explained_, false) && !is_first) ++counts_.overflows;
  const int place = floor_mod(offset, kBlockSamples);
  const int kept = offset < kBlockSamples ? filled_ : 0;
  for (AlignedVector<Complex>& staged : staging_) {
    std::memmove(&staged[place], &staged[filled_], received.count * sizeof(Complex));
    std::fill(&staged[kept], &staged[place], Complex{});
  }
  block_first_ = received.first - place;
  filled_ = place;
}

}  // namespace utralab
