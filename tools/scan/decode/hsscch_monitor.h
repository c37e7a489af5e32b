// Watches every SF128 code of a cell for the HS-SCCH of any UE.
#pragma once

#include <map>
#include <set>
#include <vector>

#include "common/phy/link_config.h"
#include "ue/downlink/hsscch_demodulator.h"

namespace utralab {

struct HeardHsscch {
  int sf128_code = 0;
  bool sttd = false;
  BlindHsscch word;
};

class HsscchMonitor {
 public:
  /// `slots` are one subframe's.
  std::vector<HeardHsscch> take(std::span<const EqualisedSlot, kSlotsPerSubframe> slots);

 private:
  std::optional<BlindHsscch> decode(std::span<const EqualisedSlot, kSlotsPerSubframe> slots,
                                    int code, const Precoding& precoding);

  HsscchDecoder decoder_;
  std::set<int> known_codes_;
  std::map<std::uint16_t, Subframe> known_ues_;  ///< With when each was last heard.
};

}  // namespace utralab
