// The closed-loop weights on a slot's HS-PDSCH, for a listener who has not seen the feedback.
//
// The symbols' covariance gives the weights but for a common phase, their fourth power gives that
// phase but for quarter turns, and the dedicated pilots settle those.
#pragma once

#include "common/phy/transport/hsscch.h"
#include "ue/cell/equalised_slot.h"

namespace utralab {

/// The pilots at the end of `before` carry the weights of `slot`. The result is not of unit norm:
/// it has the amplitude of one code.
Precoding estimate_beam(const EqualisedSlot& before, const EqualisedSlot& slot, ChannelCode dpch,
                        const HsscchMessage& message);

enum class CodeRange { all, beside_common_channels };

/// The covariance of the ports' chips, which an equaliser is designed for.
WeightMatrix estimate_covariance(const EqualisedSlot& slot, CodeRange codes = CodeRange::all);

}  // namespace utralab
