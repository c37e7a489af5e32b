#include "common/runtime/coding_worker.h"

#include <algorithm>

namespace utralab {

void CodingWorker::serve() {
  while (true) {
    worker_bell_.wait_until(
        [this] { return stopped_ || std::ranges::any_of(sources_, &JobSource::has_job); });
    if (stopped_) return;
    for (JobSource* source : sources_) {
      if (!source->has_job()) continue;
      source->run_next();
      core_bell_.ring();
    }
  }
}

void CodingWorker::stop() {
  stopped_ = true;
  worker_bell_.ring();
  core_bell_.ring();
}

}  // namespace utralab
