// A stretch of both ends' work in Chrome's trace format, which Perfetto opens.
#pragma once

#include <string>

#include "tools/latency/link_trace.h"

namespace utralab {

/// Half a second around the slowest pass of the power loop, which every link has. Times are the
/// Node B's air time, on which each end's stamps are placed by its own blocks.
std::string timeline_json(const LinkTrace& link);

}  // namespace utralab
