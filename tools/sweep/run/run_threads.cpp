#include "tools/sweep/run/run_threads.h"

#include <utility>

#include "common/base/instruction_set.h"

namespace utralab {

RunThreads::RunThreads(int count, Simulator simulator) : simulator_(std::move(simulator)) {
  try {
    for (int i = 0; i < count; ++i) threads_.spawn("sweep", 0, [this] { serve(); });
  } catch (...) {
    stop();
    throw;
  }
}

RunThreads::~RunThreads() { stop(); }

void RunThreads::stop() {
  const std::scoped_lock lock(mutex_);
  stopping_ = true;
  order_given_.notify_all();
}

void RunThreads::start(RunOrder order) {
  const std::scoped_lock lock(mutex_);
  orders_.push_back(std::move(order));
  order_given_.notify_one();
}

std::optional<RunRecord> RunThreads::collect(std::chrono::milliseconds patience) {
  std::unique_lock lock(mutex_);
  if (!run_ended_.wait_for(lock, patience, [&] { return !records_.empty(); })) return std::nullopt;
  RunRecord record = std::move(records_.front());
  records_.pop_front();
  return record;
}

void RunThreads::serve() {
  std::unique_lock lock(mutex_);
  for (;;) {
    order_given_.wait(lock, [&] { return stopping_ || !orders_.empty(); });
    if (stopping_) return;
    const RunOrder order = std::move(orders_.front());
    orders_.pop_front();
    // The choice holds for the whole process, and is the same in every order of a campaign.
    const bool is_first = !std::exchange(instruction_set_chosen_, true);
    RunRecord record{order.id, {}};
    try {
      if (is_first)
        use_instruction_set(settings_of(order.settings).text("runtime.instruction_set"));
      lock.unlock();
      record.tally = simulator_(order);
    } catch (const std::exception& error) {
      record.failure = error.what();
    }
    if (!lock.owns_lock()) lock.lock();
    records_.push_back(std::move(record));
    run_ended_.notify_one();
  }
}

}  // namespace utralab
