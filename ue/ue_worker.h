// The work that the UE's core hands to its worker thread: cell searches and HS-DSCH blocks.
#pragma once

#include <optional>

#include "common/runtime/job_queue.h"
#include "ue/mac/harq_receiver.h"
#include "ue/search/found_cell.h"

namespace utralab {

struct UeJob {
  bool is_search = false;
  std::optional<FoundCell> found;  ///< A search's result.
  DecodingJob decoding;
};

using UeWorker = JobQueue<UeJob>;

}  // namespace utralab
