#include "nodeb/uplink/dpdch_receiver.h"

#include <algorithm>

#include "common/phy/physical/dedicated_channels.h"

namespace utralab {
namespace {

constexpr int kDpdchJobs = 4;

/// `value` is scaled as a CombinedBit's, for a bit sent at this amplitude.
SoftBit soft_bit_of(float value, float amplitude) {
  constexpr float kLargest = 32767;
  return static_cast<SoftBit>(
      std::clamp(4 * kSoftUnitsPerNat * amplitude * value, -kLargest, kLargest));
}

}  // namespace

DpdchReceiver::DpdchReceiver(PacketQueue& packets, CodingWorker& worker, LinkStatus& status)
    : status_(status),
      reassembler_(packets),
      jobs_(worker, kDpdchJobs, [this](Job& job) { run_job(job); }) {}

void DpdchReceiver::take_chips(Symbol symbol, CombinedBit dpcch_bit, ConstSignal chips) {
  const Frame frame = Frame::containing(symbol.first_chip());
  if (frame_ != frame) {
    frame_ = frame;
    tfci_.fill(0);
    soft_.fill(0);
  }
  if (const std::optional<int> n = dpcch::tfci_bit(symbol)) {
    tfci_[*n] = soft_bit_of(dpcch_bit.value, 1);
  }
  constexpr int kFactor = dpdch::kCode.spreading_factor;
  for (int n = 0; n < dpdch::kBitsPerSymbol; ++n) {
    float sum = 0;
    for (int i = 0; i < kFactor; ++i) sum += dpdch::kCode.chip(i) * chips.re[n * kFactor + i];
    soft_[symbol.in_frame() * dpdch::kBitsPerSymbol + n] = soft_bit_of(sum, dpdch::kAmplitude);
  }
  if (symbol.end_chip() == frame.end_chip()) finish_frame();
}

void DpdchReceiver::finish_frame() {
  for (; jobs_.oldest_is_done(); jobs_.release()) {
    ++status_.uplink_blocks;
    status_.uplink_block_errors += jobs_.oldest()->is_intact ? 0 : 1;
  }
  if (status_.state == LinkState::searching ||
      tfci_code_.decode(tfci_, dpdch::kDataTfci + 1) != dpdch::kDataTfci) {
    return;
  }
  Job* job = jobs_.prepare();
  if (job == nullptr) {
    ++status_.late_coding_jobs;
    return;
  }
  job->frame = *frame_;
  job->soft = soft_;
  jobs_.submit();
}

void DpdchReceiver::run_job(Job& job) {
  const std::span<const Bit> block = decoder_.decode(job.soft);
  job.is_intact = !block.empty();
  if (job.is_intact) reassembler_.receive(job.frame.index, block);
}

}  // namespace utralab
