// Decisions on the HS-DPCCH: ACK, NACK or silence, and the CQI (TS 25.212 4.7.2).
#pragma once

#include <array>
#include <optional>

#include "common/phy/physical/dedicated_channels.h"
#include "common/phy/transport/hsdpcch.h"
#include "nodeb/uplink/combined_bit.h"

namespace utralab {

class HsdpcchReceiver {
 public:
  /// What a bit completed, if anything.
  struct Decision {
    Subframe subframe;
    std::optional<HarqFeedback> feedback;
    std::optional<int> cqi;  ///< Only where it stands out of the noise.
  };

  Decision take(Symbol symbol, CombinedBit bit);

 private:
  HarqFeedback decide_feedback() const;
  std::optional<int> decide_cqi() const;

  CqiDecoder cqi_decoder_;
  Subframe subframe_{-1};
  std::array<CombinedBit, hsdpcch::kBits> bits_{};
};

}  // namespace utralab
