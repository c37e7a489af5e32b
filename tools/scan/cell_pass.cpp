#include "tools/scan/cell_pass.h"

#include "tools/scan/decode/beam_estimate.h"

namespace utralab {
namespace {

constexpr int kWarmUpSamples = 3 * kFrameSamples;

void push_samples(CellReceiver& receiver, ConstSignals samples, const SlotHandler& take) {
  for (int first = 0; first < samples.size; first += kBlockSamples) {
    receiver.push(samples.slice(first, std::min(kBlockSamples, samples.size - first)));
    while (const EqualisedSlot* slot = receiver.next_slot()) {
      take(*slot, receiver);
      if (slot->ports() == 1) continue;
      receiver.expect_covariance(
          {estimate_covariance(*slot),
           slot->ports() == kMaxAntennas
               ? estimate_covariance(*slot, CodeRange::beside_common_channels)
               : WeightMatrix{}});
    }
  }
}

}  // namespace

void receive_cell(const CellModel& cell, const Segment& segment, const SlotHandler& take) {
  const ConstSignals samples = segment.samples;
  // Only our own Node B has four antennas, so that the codes of its common channels are known.
  CellReceiver receiver({.cell = cell.config,
                         .ports = cell.config.antennas,
                         .antennas = samples.channels,
                         .cancellation = cell.config.antennas == kMaxAntennas});
  receiver.start(cell.found, segment.first);
  receiver.renumber(cell.frame.index);
  if (cell.found.clock_error) {
    push_samples(receiver, samples.slice(0, std::min(samples.size, kWarmUpSamples)),
                 [](const EqualisedSlot&, CellReceiver&) {});
  }
  const SignalBuffer silence(samples.channels, kSlotSamples);
  receiver.resume(segment.first - kEdgeSlackSamples);
  receiver.push(silence.view().slice(0, kEdgeSlackSamples));
  push_samples(receiver, samples, take);
  push_samples(receiver, silence.view(), [&](const EqualisedSlot& slot, CellReceiver&) {
    const double end = receiver.timing().sample_of(slot.slot.end_chip());
    if (end <= static_cast<double>(segment.end() + kEdgeSlackSamples)) take(slot, receiver);
  });
}

}  // namespace utralab
