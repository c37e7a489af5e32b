#include "ue/mac/cqi_meter.h"

#include <limits>
#include <numeric>

#include "common/base/units.h"
#include "common/feedback/weight_algebra.h"

namespace utralab {

CqiMeter::CqiMeter(const LinkConfig& config)
    : setup_(config),
      map_(setup_),
      power_(config.cell.power.hspdsch),
      antennas_(config.ue.antennas) {
  reset();
}

void CqiMeter::reset() {
  beam_gains_ = {};
  sinrs_.fill(precoder_sinrs({}, kRelease99Branches, power_));
}

void CqiMeter::take(const EqualisedSlot& slot, const BeamForecast* forecast, const Precoding& beam,
                    const BeamsOfTwo& branches) {
  const int place = floor_mod(slot.slot.index, kSlotsPerSubframe);
  if (!setup_.mimo) {
    beam_gains_[place] =
        forecast != nullptr ? forecast->gain(beam, power_) : beam.gain(slot.gains[1]);
  } else if (forecast != nullptr) {
    sinrs_[place] = forecast->precoder_sinrs(branches, power_);
  } else {
    sinrs_[place] = precoder_sinrs(slot.gains[1], branches, power_);
  }
  // Where the FBI bits steer precoder 0's beam, they will have followed the channel by the time
  // that the report is used, and another precoder would turn the beam twice.
  constexpr float kSteeredBeamAdvantageDb = 1;
  if (setup_.mimo && branches != kRelease99Branches &&
      power_of(inner_product(precoded_beams(branches, 0)[0], beam.weights)) > 0.99F) {
    for (int pci = 1; pci < kPrecoders; ++pci)
      sinrs_[place][pci].alone_db -= kSteeredBeamAdvantageDb;
  }
}

CqiReport CqiMeter::report(CqiType type, LoadLimit& limit) const {
  if (setup_.mimo) return mimo_report(type, limit);
  const float gain = std::reduce(beam_gains_.begin(), beam_gains_.end()) / kSlotsPerSubframe;
  return {limit.limit(setup_.cqi_of(db_from_power(kGridCodes * power_ * gain)))};
}

CqiReport CqiMeter::mimo_report(CqiType type, LoadLimit& limit) const {
  // The SINRs are averaged, and not the gains: a mean of matrices of rank 1 can have rank 2.
  SinrsByPrecoder mean{};
  for (const SinrsByPrecoder& sinrs : sinrs_) {
    for (int pci = 0; pci < kPrecoders; ++pci) {
      mean[pci].alone_db += sinrs[pci].alone_db / kSlotsPerSubframe;
      for (int stream = 0; stream < 2; ++stream) {
        mean[pci].together_db[stream] += sinrs[pci].together_db[stream] / kSlotsPerSubframe;
      }
    }
  }
  // Two streams suffer more than one from an old report and from errors of the channel estimate.
  // Without this the UE would ask for two where one carries more.
  constexpr float kSecondStreamMarginDb = 0.9F;
  for (PrecoderSinrs& sinrs : mean) {
    for (float& db : sinrs.together_db) db -= kSecondStreamMarginDb;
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
