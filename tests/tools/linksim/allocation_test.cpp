// Rule: the sample path does not allocate. This program counts every call of the C allocator.
#include <gtest/gtest.h>

#include <atomic>
#include <cstdlib>

#include "common/runtime/core_snapshot.h"
#include "tests/tools/linksim/changing_link.h"

namespace {

std::atomic<long> allocations = 0;

}  // namespace

// The sanitizers bring their own allocator.
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
constexpr bool kCountsAllocations = false;
#else
constexpr bool kCountsAllocations = true;

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming)
#pragma GCC visibility push(default)
extern "C" {
void* __libc_malloc(std::size_t size);
void* __libc_memalign(std::size_t alignment, std::size_t size);

void* malloc(std::size_t size) noexcept {
  ++allocations;
  return __libc_malloc(size);
}
void* memalign(std::size_t alignment, std::size_t size) noexcept {
  ++allocations;
  return __libc_memalign(alignment, size);
}
void* aligned_alloc(std::size_t alignment, std::size_t size) noexcept {
  return memalign(alignment, size);
}
}
#pragma GCC visibility pop
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)
#endif

namespace utralab {
namespace {

/// From the first sample on: search, link-up, data, a long silence, loss of sync and a new search.
long allocations_while_running(const Assignments& assignments) {
  const long at_first = allocations;
  const auto link = link_with(assignments);
  EXPECT_GT(allocations, at_first) << "the counter must see the constructors";
  const auto silence = [](SampleTime first, Signals samples) {
    if (first > samples_in(0.25) && first < samples_in(0.5)) samples.clear();
  };
  link->tap_downlink(silence);
  const long before = allocations;
  link->run(samples_in(0.7));
  const long count = allocations - before;
  EXPECT_EQ(link->ue().latest().sync_losses, 1);
  EXPECT_EQ(link->ue().latest().state, LinkState::up);
  return count;
}

TEST(SamplePath, DoesNotAllocate) {
  if (!kCountsAllocations) GTEST_SKIP() << "a sanitizer owns the allocator";
  const std::vector<Assignments> cases{
      {},
      {"channel.model=case2", "ue.antennas=2", "txdiv.scheme=sttd", "channel.speed_kmh=60"},
      {"channel.model=veh-a", "ue.receiver=rake", "txdiv.scheme=mode1", "txdiv.prediction=true"},
      {"channel.model=case1", "ue.receiver=mpic", "txdiv.scheme=sttd", "ue.mpic_stages=2"},
      {"service=dch", "channel.model=flat"},
      {"hsdsch.mimo=dual-stream", "ue.category=20", "ue.antennas=2", "channel.geometry_db=25",
       "channel.speed_kmh=30", "hsdpcch.preamble=true", "hsdpcch.type_a_ratio=3/4"},
      {"hsdsch.variant=study", "study.variable_tti=true", "study.harq=full-ir",
       "study.separate_mapping=true", "study.cqi_prediction=true", "study.tpc_weight=1"},
      {"hsdsch.mimo=code-reuse", "study.stream_power=true", "study.tti_slots=1"}};
  for (const Assignments& assignments : cases) {
    EXPECT_EQ(allocations_while_running(assignments), 0) << testing::PrintToString(assignments);
  }
}

TEST(SamplePath, LiveChangesAndSnapshotsDoNotAllocate) {
  if (!kCountsAllocations) GTEST_SKIP() << "a sanitizer owns the allocator";
  ChangingLink changing({"txdiv.scheme=single", "txdiv.prediction=true"});
  changing.link().run(samples_in(0.2));
  CoreSnapshot snapshot;
  for (const char* scheme : {"eigen-combine", "sttd", "auto"}) {
    changing.prepare({std::string("txdiv.scheme=") + scheme});
    const long before = allocations;
    changing.schedule();
    changing.link().run(samples_in(0.05));
    changing.link().nodeb_core().describe(snapshot);
    changing.link().ue_core().describe(snapshot);
    EXPECT_EQ(allocations - before, 0) << scheme;
    EXPECT_TRUE(changing.is_done());
    EXPECT_EQ(snapshot.downlink.ports, 4);
  }
}

TEST(SamplePath, PacketsAndCellSelectionDoNotAllocate) {
  if (!kCountsAllocations) GTEST_SKIP() << "a sanitizer owns the allocator";
  OfflineLink link = radio_link_with({"traffic=ip", "cell.selection=fast", "channel.speed_kmh=30"});
  const std::vector<Byte> packet(1000);
  for (int n = 0; n < 8; ++n) link.nodeb_packets()->to_air().put(packet);
  for (int n = 0; n < 4; ++n) link.ue_packets()->to_air().put(packet);
  const long before = allocations;
  link.run(samples_in(0.4));
  EXPECT_EQ(allocations - before, 0);
  EXPECT_GT(link.nodeb_packets()->from_air().waiting_packets(), 0);
  EXPECT_GT(link.ue_packets()->from_air().waiting_packets(), 0);
  EXPECT_GT(link.nodeb().latest().cell_switches, 0);
}

TEST(SamplePath, NoSchemeAllocates) {
  if (!kCountsAllocations) GTEST_SKIP() << "a sanitizer owns the allocator";
  for (const Scheme& scheme : schemes()) {
    const auto link = link_with({"txdiv.scheme=" + std::string(scheme.name), "service=dch",
                                 "link.samples_per_chip=1", "channel.model=flat"});
    const long before = allocations;
    link->run(samples_in(2.5));
    EXPECT_EQ(allocations - before, 0) << scheme.name;
  }
}

}  // namespace
}  // namespace utralab
