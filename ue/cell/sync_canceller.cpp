#include "ue/cell/sync_canceller.h"

#include "common/dsp/kernels.h"
#include "common/phy/physical/scrambling_code.h"

namespace utralab {
namespace {

constexpr float kKeptEachSlot = 1 - 1.0F / 300;

}  // namespace

void SyncCanceller::start(int scrambling_code) {
  group_ = scrambling_code / kCodesPerGroup;
  correlations_ = {};
  weight_ = 0;
}

void SyncCanceller::cancel(int slot_in_frame, const WeightMatrix& gain, Signals streams) {
  const int source = sync_port(streams.channels > 1, slot_in_frame);
  const std::array<ConstSignal, 2> codes{codes_.primary(), codes_.secondary(group_, slot_in_frame)};
  weight_ = kKeptEachSlot * weight_ + gain[source][source].real() * kSyncChips;
  if (weight_ <= 0) return;
  for (int i = 0; i < 2; ++i) {
    correlations_[i] =
        kKeptEachSlot * correlations_[i] + inner_product(codes[i], streams[source]).real();
  }
  for (int port = 0; port < streams.channels; ++port) {
    const Signals chips = streams.select(port, 1).slice(0, kSyncChips);
    const std::array<ConstSignal, 3> terms{chips[0], codes[0], codes[1]};
    const Complex leak = -gain[port][source] / weight_;
    mix(terms, std::array<Complex, 3>{1, leak * correlations_[0], leak * correlations_[1]}, chips);
  }
}

void SyncCanceller::add_replica(int slot_in_frame, Signals chips) const {
  const Signals port =
      chips.select(sync_port(chips.channels > 1, slot_in_frame), 1).slice(0, kSyncChips);
  const std::array<ConstSignal, 3> terms{port[0], codes_.primary(),
                                         codes_.secondary(group_, slot_in_frame)};
  mix(terms, std::array<Complex, 3>{1, amplitude(), secondary_amplitude()}, port);
}

}  // namespace utralab
