// The folder of a campaign. Its results are made from its checkpoint, so no run that was ever
// finished there drops out of them.
#pragma once

#include <filesystem>

#include "tools/sweep/run/checkpoint.h"

namespace utralab {

struct ResultFiles {
  std::filesystem::path csv;
  std::filesystem::path report;
};

ResultFiles finished_results_in(const std::filesystem::path& folder);
/// For a campaign that was stopped. They never take the place of finished ones.
ResultFiles partial_results_in(const std::filesystem::path& folder);

/// Makes the folder. Results beside a checkpoint are its own, and may be replaced.
void claim_sweep_folder(OutputGuard guard, const std::filesystem::path& folder);

/// With every point of `whole` that has a run. `selected` is the part that was just run.
void write_results(const ResultFiles& files, const Campaign& whole, const Campaign& selected,
                   const Checkpoint& checkpoint);

void remove_results(const ResultFiles& files);

}  // namespace utralab
