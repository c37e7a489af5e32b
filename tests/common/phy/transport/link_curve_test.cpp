#include "common/phy/transport/link_curve.h"

#include <gtest/gtest.h>

#include "tests/common/phy/transport/test_link.h"

namespace utralab {
namespace {

/// At `margin_db` above what the model requires.
double simulated_bler(const HsdschFormat& format, int n_ir, float margin_db) {
  const int blocks = std::clamp(1000000 / format.block_bits, 120, 1000);
  const float es_n0_db =
      required_es_n0_db(format.modulation, format.codes, format.block_bits, n_ir) + margin_db;
  test_link::HarqLink link;
  int errors = 0;
  for (int n = 0; n < blocks; ++n) {
    link.start_block(format.block_bits);
    errors += link.transmit(format, n_ir, es_n0_db) ? 0 : 1;
  }
  return static_cast<double>(errors) / blocks;
}

TEST(LinkCurve, IsWithinAThirdOfADecibelOfSimulation) {
  const std::pair<HsdschFormat, int> cases[] = {
      {{Modulation::qpsk, 1, 1, 137}, 9600},      {{Modulation::qpsk, 1, 5, 3202}, 9600},
      {{Modulation::qpsk, 1, 10, 3319}, 4800},    {{Modulation::qam16, 1, 4, 4664}, 9600},
      {{Modulation::qam16, 1, 10, 14424}, 43200}, {{Modulation::qam64, 1, 12, 21768}, 43200},
      {{Modulation::qam64, 1, 15, 38576}, 43200},
  };
  for (const auto& [format, n_ir] : cases) {
    EXPECT_GT(simulated_bler(format, n_ir, -0.33F), 0.1) << format.block_bits;
    EXPECT_LT(simulated_bler(format, n_ir, 0.33F), 0.1) << format.block_bits;
  }
}

TEST(LinkCurve, RisesWithTheBlockSize) {
  for (const Modulation modulation : {Modulation::qpsk, Modulation::qam16, Modulation::qam64}) {
    for (int codes = 1; codes <= kMaxHspdschCodes; ++codes) {
      float previous_db = -100;
      for (int index = 0; index < kSizeIndices; ++index) {
        const int bits =
            block_bits_of(SizeTable::octet_aligned, modulation, codes, index).value_or(0);
        const float db = required_es_n0_db(modulation, codes, bits, 43200);
        ASSERT_GT(db, previous_db) << codes << " codes, " << bits << " bits";
        ASSERT_LT(db, 23);
        previous_db = db;
      }
    }
  }
}

TEST(LinkCurve, IsInfiniteWithoutRoomForParity) {
  EXPECT_TRUE(std::isinf(required_es_n0_db(Modulation::qpsk, 1, 960, 9600)));
  EXPECT_TRUE(std::isinf(required_es_n0_db(Modulation::qam16, 15, 10000, 9600)));
}

TEST(LinkCurve, NamesASizeThatIsFarWorseThanALargerOne) {
  EXPECT_TRUE(has_weak_puncturing(Modulation::qam64, 15, 33440));
  EXPECT_GT(simulated_bler({Modulation::qam64, 1, 15, 33440}, 43200, 1), 0.3);
  EXPECT_FALSE(has_weak_puncturing(Modulation::qam64, 15, 35280));
  EXPECT_LT(simulated_bler({Modulation::qam64, 1, 15, 35280}, 43200, 0.5F), 0.1);
}

}  // namespace
}  // namespace utralab
