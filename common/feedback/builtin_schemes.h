// The schemes that schemes() lists. Each file of this folder holds both halves of one family.
#pragma once

#include "common/feedback/scheme.h"

namespace utralab {

Scheme single_scheme();
Scheme sttd_scheme();
Scheme mode1_scheme();
Scheme mode1_4_scheme();

}  // namespace utralab
