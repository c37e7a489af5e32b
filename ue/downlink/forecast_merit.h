// A beam's merit, from the SINR that the UE forecasts for it.
#pragma once

#include <algorithm>
#include <cmath>

#include "common/feedback/beam_merit.h"
#include "common/phy/transport/hsdsch_format.h"
#include "ue/cell/beam_forecast.h"

namespace utralab {

class ForecastMerit final : public BeamMerit {
 public:
  /// With `two_streams`, a four-antenna beam is worth the better of one stream on it, and two on
  /// its paired_branches().
  ForecastMerit(const BeamForecast& forecast, float power, bool two_streams)
      : forecast_(forecast), power_(power), two_streams_(two_streams) {}

  float of(const Precoding& precoding) const override {
    const float alone = power_ * forecast_.gain(precoding, power_);
    if (!two_streams_ || precoding.sttd) return alone;
    // The turbo code and QAM need about 2 dB more than the capacity, and 64QAM ends at 5.5 bits.
    constexpr float kGap = 1.6F;
    constexpr float kMostRatio = 45;
    const auto saturated = [](float ratio) {
      return ratio < kMostRatio ? ratio : kMostRatio + std::log1p(ratio - kMostRatio);
    };
    const GramOfTwo both =
        forecast_.gain(precoded_beams(paired_branches(precoding.weights), 0), power_)
            .times(power_ / 2);
    const float together =
        saturated(1 + both.beside_other(0) / kGap) * saturated(1 + both.own[1] / kGap);
    return kGap * (std::max(saturated(1 + alone / kGap), together) - 1);
  }

 private:
  const BeamForecast& forecast_;
  float power_;
  bool two_streams_;
};

}  // namespace utralab
