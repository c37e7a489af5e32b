// The schemes that schemes() starts with. Both halves of a family of them share one file.
#pragma once

#include <vector>

#include "common/feedback/scheme.h"

namespace utralab {

Scheme single_scheme();
Scheme sttd_scheme();
Scheme mode1_scheme();
Scheme mode2_scheme();
Scheme mode1_4_scheme();
Scheme mode1_2x2_scheme();
Scheme mode2_4_scheme();
Scheme basis_4c2_scheme();
Scheme basis_4c3_scheme();
Scheme subarray_scheme();
Scheme eigen_select_scheme();
Scheme eigen_combine_scheme();
Scheme automatic_scheme();

inline std::vector<Scheme> builtin_schemes() {
  return {single_scheme(),    sttd_scheme(),      mode1_scheme(),        mode2_scheme(),
          mode1_4_scheme(),   mode1_2x2_scheme(), mode2_4_scheme(),      basis_4c2_scheme(),
          basis_4c3_scheme(), subarray_scheme(),  eigen_select_scheme(), eigen_combine_scheme(),
          automatic_scheme()};
}

}  // namespace utralab
