// Adding a transmit diversity scheme from outside the tree.
#pragma once

#include "common/feedback/scheme.h"

namespace utralab {

/// Adds to schemes(), and so to the values of txdiv.scheme. Call it before the settings are read,
/// and before any other thread starts. The name is copied. Throws InputError for a name that is
/// taken or is not of lower-case letters, digits and hyphens, and for an incomplete scheme.
void register_scheme(const Scheme& scheme);

}  // namespace utralab
