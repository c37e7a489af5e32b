#include <gtest/gtest.h>

#include <algorithm>

#include "common/feedback/beam_word.h"
#include "common/feedback/eigen_decomposition.h"
#include "common/feedback/long_term.h"
#include "common/feedback/weight_algebra.h"
#include "tests/common/feedback/feedback_loop.h"
#include "tests/support/reference_data.h"

namespace utralab {
namespace {

using namespace feedback_loop;

constexpr int kWordSlots = 37 * kSlotsPerFrame;  // With three slow bits a frame.
const Weights kWave{1, Complex(0, 1), -1, Complex(0, -1)};
const Weights kOtherWave{1, 1, 1, 1};

WeightMatrix mixture(const Weights& first, const Weights& second) {
  LongTermCovariance covariance(1);
  covariance.add(gram_of(first));
  covariance.add(gram_of(second));
  return covariance.matrix();
}

/// Orthogonal, with peaks of 1 and `second_peak`.
BeamPair random_beams(Random& random, float second_peak = 1) {
  const auto beams = eigenbeams_of(mixture(rayleigh_channel(random), rayleigh_channel(random)));
  BeamPair pair{};
  for (int n = 0; n < 2; ++n) {
    float peak = 0;
    for (const Complex weight : beams[n].weights) peak = std::max(peak, std::abs(weight));
    pair[n] = scaled(beams[n].weights, (n == 0 ? 1 : second_peak) / peak);
  }
  return pair;
}

float likeness(const Weights& a, const Weights& b) {
  return std::abs(inner_product(a, b)) / norm_of(a) / norm_of(b);
}

TEST(Eigenbeams, OfTwoOrthogonalWavesAreThoseWaves) {
  const auto beams = eigenbeams_of(mixture(scaled(kOtherWave, 0.5F), kWave));
  EXPECT_NEAR(beams[0].power, 2, 1e-5);
  EXPECT_NEAR(beams[1].power, 0.5, 1e-5);
  EXPECT_NEAR(received_power(kWave, beams[0].weights), 4, 1e-4);
  EXPECT_NEAR(received_power(kOtherWave, beams[1].weights), 4, 1e-4);
}

TEST(Eigenbeams, TheCovarianceForgetsByItsFactorEachFrame) {
  LongTermCovariance covariance(0.9);
  for (int slot = 0; slot < 3000; ++slot) covariance.add(gram_of({1}));
  for (int slot = 0; slot < 2 * kSlotsPerFrame; ++slot) covariance.add({});
  EXPECT_NEAR(covariance.matrix()[0][0].real(), 0.81, 1e-4);
}

TEST(BeamWord, HasAmplitudesAndThenPhases) {
  const BeamWord word = encode_beams({{{Complex(0, 1), -1.0F / 7, 0, Complex(0, -3.0F / 7)}, {}}});
  EXPECT_EQ(read_field(std::span(word).first(12)), 0b111'001'000'011);
  EXPECT_EQ(read_field(std::span(word).subspan(12, 5)), 8);
  EXPECT_EQ(read_field(std::span(word).subspan(22, 5)), 16);
}

TEST(BeamWord, CarriesOrthogonalBeamsThroughErrorsAndMissingBits) {
  Random random(1);
  int refused = 0;
  for (int trial = 0; trial < 10000; ++trial) {
    const BeamPair sent = random_beams(random, trial % 3 == 0 ? 0.3F : 1);
    BeamWord word = encode_beams(sent);
    const int errors = trial % 10;
    std::fill_n(word.begin(), 18 - 2 * errors, kMissingBit);
    for (int n = 0; n < errors; ++n) word[20 + 10 * n + random.below(10)] ^= 1;
    const auto beams = decode_beams(word);
    if (!beams) {
      ++refused;
      continue;
    }
    ASSERT_GT(likeness((*beams)[0], sent[0]), 0.985);
    ASSERT_NEAR(norm_of((*beams)[1]), norm_of(sent[1]), 1.0 / 7);
  }
  EXPECT_EQ(refused, 0);
}

TEST(BeamWord, BeamsThatAreNotOrthogonalAreRefused) {
  Random random(2);
  int accepted = 0;
  for (int trial = 0; trial < 1000; ++trial) {
    const BeamPair unrelated{random_beams(random)[0], random_beams(random)[0]};
    if (!decode_beams(encode_beams(unrelated))) continue;
    ++accepted;
    EXPECT_LT(likeness(unrelated[0], unrelated[1]), 0.45);
  }
  EXPECT_LT(accepted, 250);
}

TEST(Eigenbeams, ArriveWithTheFirstWholeWord) {
  for (const std::string_view name : {"eigen-select", "eigen-combine"}) {
    for (const int slow_bits : {1, 3}) {
      const int word_slots = kWordSlots * 3 / slow_bits;
      Loop loop(name, {.eigen_slow_bits = slow_bits}, Slot{200});
      EXPECT_LT(received_power(kWave, loop.run(2 * word_slots - 201, gram_of(kWave))), 2.01);
      EXPECT_NEAR(received_power(kWave, loop.run(1, gram_of(kWave))), 4, 0.01) << name;
    }
  }
}

TEST(Eigenbeams, ArriveThoughTheNodeBListensLate) {
  Loop loop("eigen-select");
  for (; loop.slot.index < 90; ++loop.slot) loop.encoder->next_bit(loop.slot, gram_of(kWave));
  EXPECT_NEAR(received_power(kWave, loop.run(kWordSlots - 90, gram_of(kWave))), 4, 0.01);
}

TEST(Eigenbeams, ABadWordLeavesThePreviousBeams) {
  const BeamWord good = encode_beams({kOtherWave, kWave});
  BeamWord garbled = good;
  for (int n = 0; n < 10; ++n) garbled[7 * n] ^= 1;
  const auto keeps_its_beams = [](const BeamWord& word, Bit commit) {
    Loop loop("eigen-select");
    const Weights before = loop.run(kWordSlots, gram_of({1, -1, 1, -1}));
    for (int n = 0; n <= bch_code::kCodedBits; ++n) {
      loop.decoder->receive(loop.slot + 5 * n + 4, n < bch_code::kCodedBits ? word[n] : commit);
    }
    return loop.decoder->weights() == before;
  };
  EXPECT_FALSE(keeps_its_beams(good, 1));
  EXPECT_TRUE(keeps_its_beams(good, 0));
  EXPECT_TRUE(keeps_its_beams(garbled, 1));
  EXPECT_TRUE(keeps_its_beams(encode_beams({kOtherWave, {1, 1, 1, 0}}), 1));
  EXPECT_TRUE(keeps_its_beams({}, 1));
}

TEST(Eigenbeams, ASwapOfOrderDoesNotDisturbTheSelection) {
  Loop loop("eigen-select", {.eigen_forgetting = 0.5});
  loop.run(kWordSlots - 100, mixture(scaled(kWave, 0.5F), kOtherWave));
  const WeightMatrix swapped = mixture(kWave, scaled(kOtherWave, 0.5F));
  loop.run(200, swapped);
  for (int slot = 0; slot < 2 * kWordSlots; ++slot) {
    ASSERT_NEAR(received_power(kWave, loop.run(1, swapped)), 4, 0.01) << slot;
  }
}

TEST(Eigenbeams, AreCombinedByTheRootsOfTheirEigenvalues) {
  const Weights weights =
      Loop("eigen-combine").run(kWordSlots, mixture(kWave, scaled(kOtherWave, 3.0F / 7)));
  EXPECT_NEAR(received_power(kOtherWave, weights) / received_power(kWave, weights), 9.0 / 49, 0.01);
}

TEST(Eigenbeams, FourTakeTwoWordsAndSpanTheSpace) {
  Random random(3);
  Loop loop("eigen-select", {.eigenbeams = 4});
  loop.run(2 * kWordSlots, mixture(rayleigh_channel(random), rayleigh_channel(random)));
  std::vector<Weights> beams;
  for (int beam = 0; beam < 4; ++beam) {
    loop.decoder->receive(loop.slot, beam >> 1 & 1);
    loop.decoder->receive(loop.slot + 1, beam & 1);
    for (const Weights& other : beams) EXPECT_LT(likeness(other, loop.decoder->weights()), 0.2);
    beams.push_back(loop.decoder->weights());
    EXPECT_LT(std::ranges::count(beams.back(), Complex()), 3);
  }
}

/// A model of the paper's measure: the mean power, under power control with 1 dB steps and 4 %
/// errors, at which 1 % of the 20 ms blocks get less mutual information than they would at 0 dB.
double needed_power_db(std::span<const float> gains) {
  constexpr int kBlockSlots = 2 * kSlotsPerFrame;
  constexpr double kStep = 1.259;
  constexpr double kMostPower = 100;
  const auto blocks = static_cast<int>(gains.size() / kBlockSlots);
  double mean_power = 0;
  for (double low_db = -3, high_db = 9; high_db - low_db > 0.02;) {
    const double target_db = (low_db + high_db) / 2;
    const double target = power_from_db(target_db);
    Random errors(5);
    double power = 1;
    bool raise = false;
    int lost = 0;
    mean_power = 0;
    for (int block = 0; block < blocks; ++block) {
      double information_bits = 0;
      for (const float gain : gains.subspan(block * kBlockSlots, kBlockSlots)) {
        const double snr = power * gain;
        information_bits += std::log2(1 + snr);
        mean_power += power / (blocks * kBlockSlots);
        power = std::min(raise ? power * kStep : power / kStep, kMostPower);
        raise = (snr < target) != errors.chance(0.04);
      }
      lost += information_bits < kBlockSlots ? 1 : 0;
    }
    (100 * lost > blocks ? low_db : high_db) = target_db;
  }
  return db_from_power(mean_power);
}

TEST(Eigenbeams, SaveTwoDecibelsOverMode1InCorrelatedCellsAtAnySpeed) {
  REQUIRE_REFERENCE_DATA();
  for (const std::string cell : {"micro", "macro"}) {
    for (const int speed_kmh : {3, 40, 120}) {
      const auto channels = fading(cell_covariance(cell), speed_kmh, 90000);
      const auto needed_db = [&](std::string_view name) {
        const auto powers = powers_through(channels, Loop(name, {.delay_slots = 1}));
        return needed_power_db(std::span(powers).subspan(2 * kWordSlots));
      };
      const double baseline_db = needed_db("mode1");
      for (const char* name : {"eigen-select", "eigen-combine"}) {
        const std::string point = cell + "." + std::to_string(speed_kmh) + "." + name;
        const double saving_db = baseline_db - needed_db(name);
        RecordProperty(point, std::to_string(saving_db));
        EXPECT_GT(saving_db, 2) << point;
      }
    }
  }
}

}  // namespace
}  // namespace utralab
