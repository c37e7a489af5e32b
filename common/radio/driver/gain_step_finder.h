// Finds where a gain step that the radio could not time fell in the received samples.
#pragma once

#include <optional>

#include "common/base/signal.h"

namespace utralab {

/// The likeliest first sample with the new gain, for noise-like samples whose power is
/// `power_before` until it changes by `power_ratio`. Empty if there is no clear sign of the step.
std::optional<int> find_gain_step(ConstSignal samples, float power_before, float power_ratio);

}  // namespace utralab
