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
  CodingWorker worker(CodingMode::in_line);
  JobQueue<DoublingJob> queue(worker, 2, run_doubling);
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
  CodingWorker worker(CodingMode::wait);
  JobQueue<DoublingJob> queue(worker, 3, run_doubling);
  const std::jthread thread([&] { worker.serve(); });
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
  worker.stop();
}

TEST(JobQueue, OneWorkerServesSeveralQueues) {
  CodingWorker worker(CodingMode::wait);
  JobQueue<DoublingJob> first(worker, 1, run_doubling);
  JobQueue<DoublingJob> second(worker, 1, run_doubling);
  const std::jthread thread([&] { worker.serve(); });
  for (int input = 0; input < 1000; ++input) {
    for (JobQueue<DoublingJob>* queue : {&first, &second}) {
      queue->prepare()->input = input;
      queue->submit();
    }
    for (JobQueue<DoublingJob>* queue : {&second, &first}) {
      EXPECT_TRUE(queue->oldest_is_done());
      EXPECT_EQ(queue->oldest()->output, 2 * input);
      queue->release();
    }
  }
  worker.stop();
}

TEST(JobQueue, DropLateModeDoesNotWaitForAnAbsentWorker) {
  CodingWorker worker(CodingMode::drop_late);
  JobQueue<DoublingJob> queue(worker, 1, run_doubling);
  queue.submit();
  EXPECT_NE(queue.oldest(), nullptr);
  EXPECT_FALSE(queue.oldest_is_done());
}

TEST(JobQueue, StopReleasesAWaitingCore) {
  CodingWorker worker(CodingMode::wait);
  JobQueue<DoublingJob> queue(worker, 1, run_doubling);
  queue.submit();
  const std::jthread stopper([&] { worker.stop(); });
  EXPECT_FALSE(queue.oldest_is_done());
}

}  // namespace
}  // namespace utralab
