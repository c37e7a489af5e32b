#include "common/fec/turbo_windows.h"

#include <gtest/gtest.h>

#include <memory>

#include "common/fec/turbo_interleaver.h"
#include "tests/common/fec/coding_channel.h"
#include "tests/common/fec/plain_turbo_decoder.h"
#include "tests/support/each_instruction_set.h"

namespace utralab {
namespace {

class TurboKernels : public testing::TestWithParam<int> {
 protected:
  TurboKernels() { all->cut = &cut; }

  std::vector<SoftBit> random_values(int count, int limit) {
    std::vector<SoftBit> values(count);
    for (SoftBit& value : values) value = static_cast<SoftBit>(random.below(2 * limit + 1) - limit);
    return values;
  }

  const int size = GetParam();
  Random random{1};
  std::unique_ptr<TurboWindows> all = std::make_unique<TurboWindows>();
  const TurboCut& cut = all->cuts.of(size);
};

TEST_P(TurboKernels, LoadScalesClampsAndPads) {
  const std::vector<SoftBit> values = random_values(size, 500);
  for_each_instruction_set([&] {
    all->systematic = {};
    load_turbo_plane(cut, values, 0.3F, all->systematic);
    constexpr double kLimit = TurboWindows::kChannelLimit;
    for (int i = 0; i < cut.windows * cut.steps; ++i) {
      const double expected = i < size ? std::clamp(0.3 * values[i], -kLimit, kLimit) : kLimit;
      ASSERT_NEAR(all->systematic[cut.cell(i)], expected, 0.52) << i;
    }
  });
}

TEST_P(TurboKernels, CountAShortStreamWholeAndALongOneInProportion) {
  std::vector<SoftBit> values = random_values(size, 100);
  std::fill_n(values.begin(), size / 4, INT16_MIN);
  const auto large = std::ranges::count_if(values, [](int value) { return std::abs(value) >= 70; });
  const double share = std::min(1.0, static_cast<double>(kTurboSampleSize) / size);
  for_each_instruction_set([&] {
    EXPECT_NEAR(count_turbo_sample(values, 70), share * static_cast<double>(large),
                share < 1 ? 50 : 0);
  });
}

// Each pass carries the edges at least one window further, so after enough of them on the same
// input the windows no longer show. Small values keep the costs from saturating.
TEST_P(TurboKernels, RepeatedPassesGiveThePlainExtrinsicValues) {
  const int length = size + turbo_trellis::kTailSteps;
  const std::vector<SoftBit> inputs = random_values(length, 9);
  const std::vector<SoftBit> parities = random_values(length, 9);
  std::vector<PlainStep> steps(length);
  for (int i = 0; i < length; ++i) {
    steps[i] = {static_cast<float>(inputs[i]), static_cast<float>(parities[i])};
  }
  const std::vector<float> posteriors = plain_posteriors(steps);
  std::vector<std::uint16_t> source_index(size);
  turbo_interleaver(source_index);

  TurboWindows::Constituent& first = all->constituents[0];
  TurboWindows::Constituent& second = all->constituents[1];
  all->run_up_steps = TurboCut::kStrideSteps;
  for_each_instruction_set([&] {
    first = {};
    second = {};
    for (int state = 1; state < turbo_trellis::kStates; ++state) {
      second.forward_edges[state][0] = TurboWindows::kImpossible;
    }
    load_turbo_plane(cut, inputs, 1, second.received);
    load_turbo_plane(cut, parities, 1, second.parity);
    for (int pass = 0; pass <= cut.windows; ++pass) run_turbo_pass(*all, 1, 0.75F);
    for (int i = 0; i < size; ++i) {
      ASSERT_NEAR(first.received[cut.cell(source_index[i])],
                  0.75 * (posteriors[i] - steps[i].input), 0.75)
          << i;
    }
  });
}

TEST_P(TurboKernels, DoubtAndDecisionsMatchPlainOnes) {
  constexpr int kMargin = 40;
  TurboWindows::Constituent& first = all->constituents[0];
  for (TurboWindows::Plane* plane : {&all->systematic, &first.sent, &first.received}) {
    for (SoftByte& value : *plane) value = static_cast<SoftByte>(random.next());
  }
  std::vector<Bit> expected;
  std::array<int, 2> doubts{};
  for (int i = 0; i < cut.windows * cut.steps; ++i) {
    const int cell = cut.cell(i);
    const int posterior = std::clamp(first.sent[cell] + first.received[cell], -128, 127);
    if (i < size) expected.push_back(static_cast<Bit>(posterior < 0));
    const std::array<int, 2> inputs = {
        std::clamp(all->systematic[cell] + first.received[cell], -128, 127), first.sent[cell]};
    for (int last = 0; last < 2; ++last) {
      const int objection = (inputs[last] < 0) != (posterior < 0) ? std::abs(inputs[last]) : 0;
      doubts[last] += kMargin - std::clamp(std::abs(posterior) - 2 * objection, 0, kMargin);
    }
  }
  for_each_instruction_set([&] {
    EXPECT_EQ(turbo_doubt(*all, 0, kMargin), doubts[0]);
    EXPECT_EQ(turbo_doubt(*all, 1, kMargin), doubts[1]);
    std::vector<Bit> decided(size, 2);
    store_turbo_decisions(*all, decided);
    EXPECT_EQ(decided, expected);
  });
}

INSTANTIATE_TEST_SUITE_P(Sizes, TurboKernels, testing::Values(40, 61, 62, 1000, 2300, 5114));

}  // namespace
}  // namespace utralab
