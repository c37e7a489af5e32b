#include "ue/uplink/dpdch_transmitter.h"

#include <algorithm>
#include <cmath>

#include "common/phy/transport/hsdpcch_power.h"

namespace utralab {

DpdchTransmitter::DpdchTransmitter(PacketQueue& packets, MimoMode mimo, LinkStatus& status)
    : segmenter_(packets),
      status_(status),
      largest_dpcch_amplitude_(1 /
                               std::hypot(1.0F, peak_hsdpcch_amplitude(mimo), dpdch::kAmplitude)) {
  TfciCode().encode(dpdch::kDataTfci, data_tfci_);
}

void DpdchTransmitter::start_frame(Frame frame) {
  coded_frame_.reset();
  if (status_.state != LinkState::up ||
      segmenter_.fill(floor_mod(status_.uplink_blocks, kTsnModulus), block_) == 0) {
    return;
  }
  encoder_.encode(block_, bits_);
  coded_frame_ = frame;
  ++status_.uplink_blocks;
}

void DpdchTransmitter::spread(Symbol symbol, UplinkSymbol& control,
                              std::span<float, kSymbolChips> chips) {
  const Frame frame = Frame::containing(symbol.first_chip());
  if (symbol.first_chip() == frame.first_chip()) start_frame(frame);
  if (coded_frame_ != frame) {
    std::ranges::fill(chips, 0);
    return;
  }
  if (const std::optional<int> n = dpcch::tfci_bit(symbol)) {
    control.dpcch *= bit_level(data_tfci_[*n]);
  }

  // TS 25.214 5.1.2.6: at the maximum, every channel is scaled alike.
  const float scale = std::min(1.0F, largest_dpcch_amplitude_ / std::abs(control.dpcch));
  control = {scale * control.dpcch, scale * control.hsdpcch};

  constexpr int kFactor = dpdch::kCode.spreading_factor;
  const float amplitude = dpdch::kAmplitude * std::abs(control.dpcch);
  for (int n = 0; n < dpdch::kBitsPerSymbol; ++n) {
    const float level = amplitude * bit_level(bits_[symbol.in_frame() * dpdch::kBitsPerSymbol + n]);
    for (int i = 0; i < kFactor; ++i) chips[n * kFactor + i] = level * dpdch::kCode.chip(i);
  }
}

}  // namespace utralab
