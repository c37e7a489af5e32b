#include "common/phy/transport/link_curve.h"

#include <cmath>
#include <limits>

#include "common/base/units.h"
#include "common/phy/transport/hsdsch_layout.h"

namespace utralab {

// Shannon's bound, and a gap that grows with the code rate.
float required_es_n0_db(Modulation modulation, int codes, int block_bits, int soft_buffer_bits) {
  const HsdschFormat format = {modulation, 1, codes, block_bits, 0};
  const auto bits = static_cast<float>(block_bits + kHsdschCrcBits);
  const float rate = bits / static_cast<float>(format.channel_bits());
  if (!is_codable(format, soft_buffer_bits) || rate >= 1) {
    return std::numeric_limits<float>::infinity();
  }
  return db_from_power(std::exp2(bits / static_cast<float>(format.symbols())) - 1) + 1.4F +
         2 * rate * rate;
}

}  // namespace utralab
