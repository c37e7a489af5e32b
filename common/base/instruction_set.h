// The run-time choice among the compiled forms of the vector kernels.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace utralab {

/// Those that this build has and this CPU runs, best first: "avx512", "avx2", "sse4", "neon",
/// "portable".
std::vector<std::string> instruction_sets();

/// Makes every kernel use `name`, or the best set for "auto". Throws InputError for a name that
/// instruction_sets() lacks. Call it before building the objects that use kernels.
void use_instruction_set(std::string_view name);

}  // namespace utralab
