// The HS-DPCCH's amplitude over the DPCCH's (TS 25.214 V10.4.0 5.1.2.5A), with ΔACK, ΔNACK and ΔCQI
// all signalled as 5.
#pragma once

#include "common/phy/transport/hsdpcch.h"

namespace utralab {

/// TS 25.213 table 1A, for 5 and for 6.
inline constexpr float kHsdpcchAmplitude = 15.0F / 15;
inline constexpr float kRaisedHsdpcchAmplitude = 19.0F / 15;

/// Table 2a: of the answer to so many blocks, and of its PRE and POST.
constexpr float ack_field_amplitude(int blocks) {
  return blocks > 1 ? kRaisedHsdpcchAmplitude : kHsdpcchAmplitude;
}

/// Table 2c.
constexpr float report_amplitude(CqiType type) {
  return type == CqiType::a ? kRaisedHsdpcchAmplitude : kHsdpcchAmplitude;
}

/// The UE leaves room for this under its maximum power (5.1.2.6).
constexpr float peak_hsdpcch_amplitude(MimoMode mimo) {
  return mimo == MimoMode::dual_stream ? kRaisedHsdpcchAmplitude : kHsdpcchAmplitude;
}

}  // namespace utralab
