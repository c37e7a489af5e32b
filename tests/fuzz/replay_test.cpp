// Runs each fuzz target without libFuzzer: on its seeds, on seeded mutations of them, and on each
// input in findings/, which once showed a fault.
#include <gtest/gtest.h>

#include "common/base/random.h"
#include "tests/fuzz/fuzz_target.h"
#include "tests/support/scratch_folder.h"

namespace utralab {
namespace {

struct ReplayPlan {
  const char* name;
  FuzzTarget (*target)();
  int mutations;
};

void PrintTo(const ReplayPlan& plan, std::ostream* out) { *out << plan.name; }

std::string mutation_of(const FuzzTarget& target, Random& random) {
  const auto any_of = [&](const auto& list) {
    return list[random.below(static_cast<int>(list.size()))];
  };
  std::string input = any_of(target.seeds);
  for (int edits = 1 + random.below(3); edits > 0 && input.size() > 2; --edits) {
    // The first two bytes choose the kind of run, some of which are slow.
    const int at = 2 + random.below(static_cast<int>(input.size()) - 2);
    const int edit = random.below(target.words.empty() ? 3 : 4);
    if (edit == 0) input[at] = static_cast<char>(random.next());
    if (edit == 1) input.erase(at, 1 + random.below(4));
    if (edit == 2) input.insert(at, input.substr(at, 1 + random.below(32)));
    if (edit == 3) input.insert(at, any_of(target.words));
  }
  return input;
}

class FuzzReplay : public testing::TestWithParam<ReplayPlan> {
 protected:
  void expect_no_fault(const std::string& input) const {
    EXPECT_NO_THROW(target.run(FuzzInput(input))) << testing::PrintToString(input);
  }

  FuzzTarget target = GetParam().target();
};

TEST_P(FuzzReplay, SeedsMutationsAndPastFindingsShowNoFault) {
  for (const std::string& seed : target.seeds) expect_no_fault(seed);
  Random random(1, target.name);
  for (int n = 0; n < GetParam().mutations; ++n) expect_no_fault(mutation_of(target, random));
  for (const auto& file :
       std::filesystem::directory_iterator(UTRALAB_SOURCE_DIR "/tests/fuzz/findings")) {
    if (!file.path().filename().string().starts_with(target.name + "-")) continue;
    SCOPED_TRACE(file.path());
    expect_no_fault(file_contents(file));
  }
}

INSTANTIATE_TEST_SUITE_P(Each, FuzzReplay,
                         testing::Values(ReplayPlan{"mac", mac_fuzz_target, 2000},
                                         ReplayPlan{"bch", bch_fuzz_target, 500},
                                         ReplayPlan{"hsscch", hsscch_fuzz_target, 2000},
                                         ReplayPlan{"sigmf", sigmf_fuzz_target, 200},
                                         ReplayPlan{"control", control_fuzz_target, 1000},
                                         ReplayPlan{"text", text_fuzz_target, 300},
                                         ReplayPlan{"nodeb", nodeb_fuzz_target, 4},
                                         ReplayPlan{"ue", ue_fuzz_target, 4}),
                         testing::PrintToStringParamName());

}  // namespace
}  // namespace utralab
