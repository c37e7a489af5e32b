// What a registered scheme's decoder may and may not do with the cell's power.
#include <gmock/gmock.h>

#include <limits>

#include "common/feedback/registry.h"
#include "common/feedback/weight_algebra.h"

namespace utralab {
namespace {

/// It gives `Faulty()` from its `GoodSlots`-th bit on.
template <Weights (*Faulty)(), int GoodSlots = 0, int BranchGain = 1>
class WaywardDecoder final : public CopyableDecoder<WaywardDecoder<Faulty, GoodSlots, BranchGain>> {
 public:
  void receive(Slot /*slot*/, Bit /*bit*/) override { ++slots_; }
  Weights weights() const override { return slots_ < GoodSlots ? Weights{1} : Faulty(); }
  BeamsOfTwo mimo_branches() const override { return {Weights{BranchGain}, Weights{0, 1}}; }

 private:
  int slots_ = 0;
};

Weights of_norm_two() { return {1.2F, Complex(0, 1.6F)}; }
Weights of_unit_norm() { return {0.6F, Complex(0, 0.8F)}; }
Weights on_three_antennas() { return {0.6F, 0, 0.8F}; }
Weights not_a_number() { return {std::numeric_limits<float>::quiet_NaN()}; }

/// Each is registered in a process of its own, since other tests go through every scheme.
template <class Decoder>
[[noreturn]] void try_out(const Weights& wanted, int slots = 0) {
  register_scheme({.name = "wayward",
                   .antennas = 2,
                   .make_decoder = [](const DiversityConfig&) -> std::unique_ptr<WeightDecoder> {
                     return std::make_unique<Decoder>();
                   }});
  const Scheme& scheme = scheme_named("wayward");
  for (const std::string& warning : try_registered_scheme(scheme, {})) {
    std::fprintf(stderr, "before: %s\n", warning.c_str());
  }
  bool is_right = true;
  {
    const auto decoder = scheme.make_decoder({});
    const auto copy = scheme.make_decoder({});
    for (int n = 0; n < slots; ++n) decoder->receive({n}, 0);
    copy->copy_from(*decoder);
    const Weights weights = copy->steering().weights;
    is_right = std::abs(inner_product(weights, wanted) - 1.0F) < 1e-5F &&
               std::abs(norm_of(weights) - 1) < 1e-5F &&
               std::abs(norm_of(copy->mimo_branches()[0]) - 1) < 1e-5F;
  }
  std::exit(is_right ? 0 : 1);
}

TEST(RegisteredSchemeDeathTest, WeightsAreNormalisedWithOneWarning) {
  const auto ok = testing::ExitedWithCode(0);
  EXPECT_EXIT(try_out<WaywardDecoder<of_unit_norm>>(of_unit_norm()), ok, testing::IsEmpty());
  EXPECT_EXIT(try_out<WaywardDecoder<of_norm_two>>(of_unit_norm()), ok,
              "^before: the scheme 'wayward' gives weights with a norm of 2,[^\n]*normalised\n$");
  EXPECT_EXIT(try_out<WaywardDecoder<on_three_antennas>>({1}), ok, "more than its 2 antennas");
  EXPECT_EXIT(try_out<WaywardDecoder<not_a_number>>({1}), ok, "first antenna alone");
  using LongBranch = WaywardDecoder<of_unit_norm, 0, 3>;
  EXPECT_EXIT(try_out<LongBranch>(of_unit_norm()), ok, "not orthonormal");
}

TEST(RegisteredSchemeDeathTest, AFaultThatTheTrialMissesIsToldAfterTheRun) {
  using Late = WaywardDecoder<of_norm_two, 100'000>;
  EXPECT_EXIT(try_out<Late>(of_unit_norm(), 100'000), testing::ExitedWithCode(0),
              "^warning: [^\n]*norm of 2,[^\n]*\n$");
}

}  // namespace
}  // namespace utralab
