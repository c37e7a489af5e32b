#include "tools/sweep/run/workers.h"

#include <stdexcept>
#include <thread>

#include "tools/sweep/run/run_text.h"

namespace utralab {
namespace {

// Rank 0 sends orders and the others send records. An empty message ends each direction.
constexpr const char* kFarewell = "";
constexpr std::chrono::milliseconds kRankPollPeriod{2};
constexpr std::chrono::milliseconds kLonePatience{200};

}  // namespace

Workers::Workers(const Ranks& ranks, int jobs, Simulator simulator)
    : ranks_(ranks), own_threads_(jobs, std::move(simulator)) {
  for (int job = 0; job < jobs; ++job) {
    for (int rank = 0; rank < ranks.count(); ++rank) idle_.push_back(rank);
  }
}

Workers::~Workers() {
  for (int rank = 1; rank < ranks_.count(); ++rank) ranks_.send(rank, kFarewell);
  for (int serving = ranks_.count() - 1; serving > 0;) {
    if (const std::optional<Ranks::Message> message = ranks_.poll()) {
      if (message->text == kFarewell) --serving;
    } else {
      std::this_thread::sleep_for(kRankPollPeriod);
    }
  }
}

void Workers::start(const RunOrder& order) {
  const int rank = idle_.back();
  idle_.pop_back();
  if (rank == 0) {
    own_threads_.start(order);
  } else {
    ranks_.send(rank, order_line(order));
  }
}

std::optional<RunRecord> Workers::collect() {
  if (const std::optional<Ranks::Message> message = ranks_.poll()) {
    const std::optional<RecordLine> line = parse_record_line(message->text);
    if (!line) throw std::runtime_error("a rank sent a result that is not finite");
    idle_.push_back(message->sender);
    return line->record;
  }
  std::optional<RunRecord> record =
      own_threads_.collect(ranks_.count() > 1 ? kRankPollPeriod : kLonePatience);
  if (record) idle_.push_back(0);
  return record;
}

void serve_first_rank(const Ranks& ranks, int jobs) {
  RunThreads threads(jobs, simulate_run);
  for (;;) {
    if (const std::optional<Ranks::Message> message = ranks.poll()) {
      if (message->text == kFarewell) break;
      threads.start(parse_order_line(message->text));
    } else if (const std::optional<RunRecord> record = threads.collect(kRankPollPeriod)) {
      ranks.send(0, record_line({*record}));
    }
  }
  ranks.send(0, kFarewell);
}

}  // namespace utralab
