// Adding a transmit diversity scheme from outside the tree.
#pragma once

#include <string>
#include <vector>

#include "common/feedback/scheme.h"

namespace utralab {

/// Adds to schemes(), and so to the values of txdiv.scheme. Call it before the settings are read,
/// and before any other thread starts. The name is copied. Throws InputError for a name that is
/// taken or is not of lower-case letters, digits and hyphens, and for an incomplete scheme.
///
/// Weights that are not of unit norm on the scheme's antennas are made so, and MIMO branches
/// orthonormal. The first decoder that has needed that warns on standard error when it is
/// destroyed.
void register_scheme(const Scheme& scheme);

/// Gives a registered scheme's decoder random feedback, to have that warning before a run. Returns
/// it, unless it has been given already.
std::vector<std::string> try_registered_scheme(const Scheme& scheme, const DiversityConfig& config);

}  // namespace utralab
