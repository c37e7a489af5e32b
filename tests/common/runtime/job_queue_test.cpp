#include "common/runtime/job_queue.h"

#include <gtest/gtest.h>

#include <thread>

namespace utralab {
namespace {

struct DoublingJob {
  int input = 0;
  int output = 0;
};

void run_doubling(DoublingJob& job) { job.output = 2 * job.input; }

TEST(JobQueue, InLineJobsAreDoneAtOnceAndHeldUntilReleased) {
  JobQueue<DoublingJob> queue(2, CodingMode::in_line, run_doubling);
  EXPECT_EQ(queue.oldest(), nullptr);
  EXPECT_FALSE(queue.oldest_is_done());
  for (const int input : {3, 4}) {
    queue.prepare()->input = input;
    queue.submit();
  }
  EXPECT_EQ(queue.prepare(), nullptr);
  EXPECT_TRUE(queue.oldest_is_done());
  EXPECT_EQ(queue.oldest()->output, 6);
  queue.release();
  EXPECT_EQ(queue.oldest()->output, 8);
  EXPECT_NE(queue.prepare(), nullptr);
}

TEST(JobQueue, WaitModeGivesEveryResultInOrder) {
  JobQueue<DoublingJob> queue(3, CodingMode::wait, run_doubling);
  const std::jthread worker([&] { queue.serve(); });
  int submitted = 0;
  for (int expected = 0; expected < 10000; ++expected) {
    while (DoublingJob* job = queue.prepare()) {
      job->input = submitted++;
      queue.submit();
    }
    EXPECT_TRUE(queue.oldest_is_done());
    EXPECT_EQ(queue.oldest()->output, 2 * expected);
    queue.release();
  }
  queue.stop();
}

TEST(JobQueue, DropLateModeDoesNotWaitForAnAbsentWorker) {
  JobQueue<DoublingJob> queue(1, CodingMode::drop_late, run_doubling);
  queue.submit();
  EXPECT_NE(queue.oldest(), nullptr);
  EXPECT_FALSE(queue.oldest_is_done());
}

TEST(JobQueue, StopReleasesAWaitingCore) {
  JobQueue<DoublingJob> queue(1, CodingMode::wait, run_doubling);
  queue.submit();
  const std::jthread stopper([&] { queue.stop(); });
  EXPECT_FALSE(queue.oldest_is_done());
}

}  // namespace
}  // namespace utralab
