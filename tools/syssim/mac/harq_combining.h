// What a UE has of a block after several transmissions, as one Es/N0.
#pragma once

#include "common/phy/study/study_config.h"

namespace utralab {

/// Repeated bits add their energy (TR 25.848 6.8.2.2), and new bits their capacity. Partial
/// incremental redundancy has some of each, and is taken to lie halfway.
inline float combined_es_n0(HarqScheme scheme, float held, float received) {
  if (scheme == HarqScheme::off) return received;
  const float new_share = scheme == HarqScheme::full_ir      ? 1
                          : scheme == HarqScheme::partial_ir ? 0.5F
                                                             : 0;
  return held + received + new_share * held * received;
}

}  // namespace utralab
