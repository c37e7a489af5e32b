#include <gmock/gmock.h>

#include <thread>

#include "tests/support/refusal.h"
#include "tests/support/scratch_folder.h"
#include "tools/latency/end_trace.h"

namespace utralab {
namespace {

struct TraceFile : testing::Test {
  /// A trace with one event, as bytes.
  std::string bytes_with(TraceStage stage, std::int64_t index, int detail = 0) const {
    TraceWriter writer(path, {Role::ue, true, 2560, R"({"seed":7})"}, true);
    writer.sink().take(stage, index, detail);
    writer.flush();
    return file_contents(path);
  }

  ScratchFolder folder;
  std::filesystem::path path = folder.path() / "end.trace";
};

TEST_F(TraceFile, ItKeepsSignsAndOutlivesAKill) {
  const std::string bytes = bytes_with(TraceStage::cqi_received, -(std::int64_t{1} << 46), -1);
  const EndTrace trace = load_end_trace(folder.write("cut", bytes + "half"));
  EXPECT_EQ(trace.info().role, Role::ue);
  EXPECT_EQ(trace.info().lead_samples, 2560);
  EXPECT_THAT(trace.info().provenance, testing::StartsWith(R"({"seed":7})"));
  ASSERT_EQ(trace.marks(TraceStage::cqi_received).size(), 1);
  EXPECT_EQ(trace.marks(TraceStage::cqi_received)[0].index, -(std::int64_t{1} << 46));
  EXPECT_EQ(trace.marks(TraceStage::cqi_received)[0].detail, -1);
}

TEST_F(TraceFile, BadFilesAreRefused) {
  std::string bytes = bytes_with(TraceStage::block_sent, std::int64_t{1} << 45);
  EXPECT_REFUSAL(load_end_trace(path), "is damaged");
  EXPECT_REFUSAL(TraceWriter(path, {}, false), "--force");
  for (const std::string& damaged : {bytes.substr(0, 40), std::string(bytes).replace(36, 1, "["),
                                     std::string(bytes).replace(32, 4, 4, '\xff')}) {
    EXPECT_REFUSAL(load_end_trace(folder.write("damaged", damaged)), "settings cannot be read");
  }
  bytes[16] = kTraceVersion + 1;
  EXPECT_REFUSAL(load_end_trace(folder.write("newer", bytes)), "has trace format");
  EXPECT_REFUSAL(load_end_trace(folder.write("text", std::string(100, 'x'))), "is not a trace");
  EXPECT_REFUSAL(load_end_trace(folder.path() / "none"), "cannot read");
}

TEST(EventStamper, EveryEventComesInOrderOrIsCounted) {
  constexpr int kEvents = 300'000;
  EventStamper stamper;
  const auto produce = [&](TraceStage stage) {
    for (int n = 0; n < kEvents; ++n) stamper.take(stage, n, 0);
  };
  std::array<std::int64_t, kTraceStages> next{};
  std::int64_t accounted = 0;
  std::vector<TraceEvent> events;
  const auto drain = [&] {
    stamper.drain(events);
    for (const TraceEvent& event : events) {
      const bool is_loss = event.stage() == TraceStage::events_dropped;
      accounted += is_loss ? event.index() : 1;
      if (is_loss) continue;
      ASSERT_GE(event.index(), next[static_cast<int>(event.stage())]);
      next[static_cast<int>(event.stage())] = event.index() + 1;
    }
  };
  {
    const std::jthread core(produce, TraceStage::receive_started);
    const std::jthread worker(produce, TraceStage::job_started);
    for (int n = 0; n < 100; ++n) drain();
  }
  drain();
  EXPECT_EQ(accounted, 2 * kEvents);
}

}  // namespace
}  // namespace utralab
