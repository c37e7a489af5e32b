// The text target's share for trace files, which are the one stored format that is not text.
#pragma once

#include "tests/fuzz/fuzz_target.h"
#include "tests/support/scratch_folder.h"

namespace utralab {

/// Edits the two traces of a real link as the input says, and measures the latency in them.
void measure_edited_traces(FuzzInput input, const ScratchFolder& folder);

}  // namespace utralab
