#include "ue/standard_hsdsch_receiver.h"

#include <algorithm>
#include <limits>
#include <numeric>
#include <utility>

#include "common/base/units.h"
#include "common/phy/transport/hsdpcch.h"

namespace utralab {

StandardHsdschReceiver::StandardHsdschReceiver(const SharedChannelReceiverParts& parts)
    : parts_(parts), setup_(parts.config), hsdsch_(parts) {}

void StandardHsdschReceiver::start_link() {
  hsdsch_.start_link();
  recent_gains_ = {};
  hsdpcch_levels_ = {};
}

void StandardHsdschReceiver::drain() {
  hsdsch_.collect_results(Subframe{std::numeric_limits<std::int64_t>::max()});
}

void StandardHsdschReceiver::measure(const EqualisedSlot& slot, const BeamState& beam) {
  // TS 25.214 6A.2.1: the CQI assumes weights free of feedback errors.
  recent_gains_[floor_mod(slot.slot.index, kSlotsPerSubframe)] =
      beam.scheme.precoding(beam.requested.steering()).gain(slot.gains[1]);
}

float StandardHsdschReceiver::hsdpcch_level(Symbol symbol) {
  const HsdpcchPosition position = hsdpcch_position(symbol);
  // A field whose start the radio lost stays silent.
  if (std::exchange(hsdpcch_subframe_, position.subframe) != position.subframe)
    hsdpcch_levels_ = {};
  if (position.bit == 0) {
    const HarqFeedback feedback = hsdsch_.feedback(position.subframe);
    parts_.trace.mark(TraceStage::answer_sent, position.subframe.index, static_cast<int>(feedback));
    const auto& word = feedback == HarqFeedback::ack ? kAckWord : kNackWord;
    for (int i = 0; i < hsdpcch::kAckBits; ++i) {
      hsdpcch_levels_[i] = feedback == HarqFeedback::dtx ? 0 : bit_level(word[i]);
    }
  } else if (position.bit == hsdpcch::kAckBits) {
    const int cqi = hsdsch_.affordable_cqi(measure_cqi());
    parts_.trace.mark(TraceStage::cqi_sent, position.subframe.index, cqi);
    std::array<Bit, hsdpcch::kCqiBits> word{};
    encode_cqi(cqi, word);
    std::ranges::transform(word, &hsdpcch_levels_[hsdpcch::kAckBits], bit_level);
    if (parts_.status.state == LinkState::up) {
      parts_.status.cqi_sum += cqi;
      ++parts_.status.cqi_reports;
    }
  }
  return hsdpcch_levels_[position.bit];
}

int StandardHsdschReceiver::measure_cqi() const {
  const float gain = std::reduce(recent_gains_.begin(), recent_gains_.end()) / kSlotsPerSubframe;
  return setup_.cqi_of(db_from_power(kGridCodes * parts_.config.cell.power.hspdsch * gain));
}

}  // namespace utralab
