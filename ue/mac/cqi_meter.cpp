#include "ue/mac/cqi_meter.h"

#include <limits>
#include <numeric>

#include "common/base/units.h"

namespace utralab {

CqiMeter::CqiMeter(const LinkConfig& config)
    : setup_(config),
      map_(setup_),
      power_(config.cell.power.hspdsch),
      antennas_(config.ue.antennas) {}

void CqiMeter::reset() {
  beam_gains_ = {};
  gains_ = {};
}

void CqiMeter::take(const EqualisedSlot& slot, const Precoding& beam, const BeamsOfTwo& branches) {
  const int place = floor_mod(slot.slot.index, kSlotsPerSubframe);
  gains_[place] = slot.gains[1];
  beam_gains_[place] = beam.gain(slot.gains[1]);
  branches_ = branches;
}

CqiReport CqiMeter::report(CqiType type, LoadLimit& limit) const {
  if (setup_.mimo) return mimo_report(type, limit);
  const float gain = std::reduce(beam_gains_.begin(), beam_gains_.end()) / kSlotsPerSubframe;
  return {limit.limit(setup_.cqi_of(db_from_power(kGridCodes * power_ * gain)))};
}

CqiReport CqiMeter::mimo_report(CqiType type, LoadLimit& limit) const {
  // The SINRs are averaged, and not the gains: a mean of matrices of rank 1 can have rank 2.
  SinrsByPrecoder mean{};
  for (const WeightMatrix& gain : gains_) {
    const SinrsByPrecoder sinrs = precoder_sinrs(gain, branches_, power_);
    for (int pci = 0; pci < kPrecoders; ++pci) {
      mean[pci].alone_db += sinrs[pci].alone_db / kSlotsPerSubframe;
      for (int stream = 0; stream < 2; ++stream) {
        mean[pci].together_db[stream] += sinrs[pci].together_db[stream] / kSlotsPerSubframe;
      }
    }
  }
  // One antenna cannot tell two streams apart. Echoes can make it seem to, while the equaliser is
  // designed for one.
  if (antennas_ == 1) {
    for (PrecoderSinrs& sinrs : mean)
      sinrs.together_db.fill(-std::numeric_limits<float>::infinity());
  }
  // The limit counts in CQI steps, which here are equal parts of the category's peak rate.
  const int step_bits = 2 * setup_.category.max_block_bits / kMaxCqi + 1;
  const CqiReport wanted = map_.choose(CqiType::a, mean);
  const int wanted_steps = (map_.meaning(wanted).bits + step_bits - 1) / step_bits;
  const int steps = limit.limit(wanted_steps);
  if (steps < wanted_steps) return map_.choose(type, mean, steps * step_bits);
  return type == CqiType::a ? wanted : map_.choose(type, mean);
}

}  // namespace utralab
