// Each whole core, with its coding, inside a running closed loop. Only the core's own calls are
// timed, and neither the channel nor the other end.
#include <ctime>
#include <memory>

#include "common/control/settings/all_options.h"
#include "tools/bench/bench_signals.h"
#include "tools/bench/kernel.h"
#include "tools/linksim/offline_link.h"

namespace utralab {
namespace {

constexpr SampleTime kCoreWarmUpSamples = SampleTime{30} * kFrameSamples;
constexpr SampleTime kCoreCallSamples = SampleTime{4} * kFrameSamples;

/// Adds up the thread's CPU time from each receive_started to the next transmit_finished.
class CoreStopwatch final : public TraceSink {
 public:
  void take(TraceStage stage, std::int64_t /*index*/, int /*detail*/) override {
    if (stage == TraceStage::receive_started) seconds_ -= thread_seconds();
    if (stage == TraceStage::transmit_finished) seconds_ += thread_seconds();
  }
  double seconds() const { return seconds_; }

 private:
  static double thread_seconds() {
    timespec now{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
  }

  double seconds_ = 0;
};

/// Both top rates are in a static channel at 35 dB, with two UE antennas.
enum class CoreLoad { usual, top_rate, dual_stream };

SelfTimedJob core_job(bool of_ue, CoreLoad load) {
  const bool top_rate = load != CoreLoad::usual;
  Settings settings(all_options());
  if (load == CoreLoad::dual_stream) {
    for (const char* text : {"hsdsch.mimo=dual-stream", "ue.category=20"}) settings.assign(text);
  }
  if (top_rate) {
    for (const char* text : {"channel.model=static", "channel.geometry_db=35", "ue.antennas=2"}) {
      settings.assign(text);
    }
  }
  const auto link = std::make_shared<OfflineLink>(settings);
  link->run(kCoreWarmUpSamples);
  const LinkStatus& status = link->ue().latest();
  require_for_bench(status.state == LinkState::up && status.delivered_bits > 0, "data flows");
  require_for_bench(!top_rate || (status.codes == kMaxHspdschCodes && status.bits_per_symbol == 6),
                    "the link uses 64QAM on 15 codes");
  require_for_bench(load != CoreLoad::dual_stream || status.streams == 2, "two streams flow");

  const auto stopwatch = std::make_shared<CoreStopwatch>();
  (of_ue ? link->ue_trace() : link->nodeb_trace()).connect(*stopwatch);
  return [link, stopwatch] {
    const double before = stopwatch->seconds();
    link->run(kCoreCallSamples);
    return stopwatch->seconds() - before;
  };
}

BenchKernel core_kernel(const char* name, bool of_ue, CoreLoad load) {
  return {.name = name,
          .unit = "sample",
          .items_per_call = kCoreCallSamples,
          .real_time_items_per_s = kSampleRateHz,
          .setup = {},
          .self_timed_setup = [=] { return core_job(of_ue, load); }};
}

std::vector<BenchKernel> core_kernels() {
  return {core_kernel("core/nodeb_default", false, CoreLoad::usual),
          core_kernel("core/nodeb_top_rate", false, CoreLoad::top_rate),
          core_kernel("core/nodeb_dual_stream", false, CoreLoad::dual_stream),
          core_kernel("core/ue_default", true, CoreLoad::usual),
          core_kernel("core/ue_top_rate", true, CoreLoad::top_rate),
          core_kernel("core/ue_dual_stream", true, CoreLoad::dual_stream)};
}

const BenchArea kCoreArea(core_kernels);

}  // namespace
}  // namespace utralab
