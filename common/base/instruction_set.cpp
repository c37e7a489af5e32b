#include "common/base/instruction_set.h"

#include <fmt/format.h>
#include <hwy/targets.h>

#include "common/base/error.h"

namespace utralab {
namespace {

std::string name_of_target(std::int64_t target) {
  switch (target) {
    case HWY_AVX3:
      return "avx512";
    case HWY_AVX2:
      return "avx2";
    case HWY_SSE4:
      return "sse4";
    case HWY_NEON:
      return "neon";
    case HWY_EMU128:
    case HWY_SCALAR:
      return "portable";
    default:
      return hwy::TargetName(target);
  }
}

// Read once, because Highway reports only the chosen set after a choice.
const std::vector<std::int64_t>& usable_targets() {
  static const std::vector<std::int64_t> targets = [] {
    const std::vector<std::int64_t> found = hwy::SupportedAndGeneratedTargets();
    // Highway denies NEON to an Arm CPU without AES, which no kernel uses.
    return found.empty() ? std::vector<std::int64_t>{HWY_STATIC_TARGET} : found;
  }();
  return targets;
}

}  // namespace

std::vector<std::string> instruction_sets() {
  std::vector<std::string> names;
  for (const std::int64_t target : usable_targets()) names.push_back(name_of_target(target));
  return names;
}

void use_instruction_set(std::string_view name) {
  for (const std::int64_t target : usable_targets()) {
    if (name == "auto" || name == name_of_target(target)) {
      hwy::SetSupportedTargetsForTest(target);
      return;
    }
  }
  throw InputError(fmt::format("this CPU has no instruction set '{}'; it has: auto, {}", name,
                               fmt::join(instruction_sets(), ", ")));
}

}  // namespace utralab
