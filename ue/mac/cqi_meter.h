// What the UE would report now (TS 25.214 6A.2), from the equaliser's gains over the last subframe.
#pragma once

#include <array>

#include "common/feedback/pci_cqi.h"
#include "ue/cell/beam_forecast.h"
#include "ue/cell/equalised_slot.h"
#include "ue/mac/load_limit.h"

namespace utralab {

class CqiMeter {
 public:
  explicit CqiMeter(const LinkConfig& config);

  void reset();
  /// Without MIMO, the HS-PDSCH is taken to come on `beam`. With it, on `branches`. Without
  /// a forecast, the slot's own gain stands for every beam.
  void take(const EqualisedSlot& slot, const BeamForecast* forecast, const Precoding& beam,
            const BeamsOfTwo& branches);

  /// Call it once a subframe, whether or not a report is due. The report is lower than the channel
  /// allows while `limit` says so.
  CqiReport report(CqiType type, LoadLimit& limit) const;
  const CqiMap& cqi_map() const { return map_; }

 private:
  CqiReport mimo_report(CqiType type, LoadLimit& limit) const;

  HsdschSetup setup_;
  CqiMap map_;
  float power_;  ///< The HS-PDSCH's share of the cell's.
  int antennas_;
  std::array<float, kSlotsPerSubframe> beam_gains_{};
  std::array<SinrsByPrecoder, kSlotsPerSubframe> sinrs_{};
};

}  // namespace utralab
