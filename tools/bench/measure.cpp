#include "tools/bench/measure.h"

#include <benchmark/benchmark.h>
#include <malloc.h>

#include <algorithm>
#include <map>

#include "common/base/instruction_set.h"

namespace utralab {
namespace {

constexpr double kTurnSeconds = 0.02;

class CallTimes : public benchmark::BenchmarkReporter {
 public:
  bool ReportContext(const Context& /*context*/) override { return true; }

  void ReportRuns(const std::vector<Run>& runs) override {
    for (const Run& run : runs) {
      const bool self_timed = run.run_name.time_type == "manual_time";
      const double seconds = self_timed ? run.real_accumulated_time : run.cpu_accumulated_time;
      seconds_[run.run_name.function_name].push_back(seconds / static_cast<double>(run.iterations));
    }
  }

  double median_s(const std::string& name) const {
    std::vector<double> sorted = seconds_.at(name);
    std::ranges::sort(sorted);
    return (sorted[(sorted.size() - 1) / 2] + sorted[sorted.size() / 2]) / 2;
  }

 private:
  std::map<std::string, std::vector<double>> seconds_;
};

// IT++ allocates in each call. Left to itself, glibc may give that memory back each time, and the
// page faults then halve the peer's speed.
void keep_freed_memory() {
#ifdef __GLIBC__
  constexpr int kKeptBytes = 32 << 20;
  mallopt(M_MMAP_THRESHOLD, kKeptBytes);
  mallopt(M_TRIM_THRESHOLD, kKeptBytes);
#endif
}

void register_job(const std::string& name, const std::string& instruction_set,
                  const BenchSetup& setup) {
  use_instruction_set(instruction_set);
  const auto time_job = [instruction_set, job = setup()](benchmark::State& state) {
    use_instruction_set(instruction_set);
    while (state.KeepRunning()) job();
  };
  benchmark::RegisterBenchmark(name.c_str(), time_job)->MinTime(kTurnSeconds);
}

void register_self_timed_job(const std::string& instruction_set,
                             const std::function<SelfTimedJob()>& setup) {
  use_instruction_set(instruction_set);
  const auto time_job = [instruction_set, job = setup()](benchmark::State& state) {
    use_instruction_set(instruction_set);
    while (state.KeepRunning()) state.SetIterationTime(job());
  };
  benchmark::RegisterBenchmark(instruction_set.c_str(), time_job)->UseManualTime()->Iterations(1);
}

}  // namespace

BenchResult measure_kernel(const BenchKernel& kernel, int rounds) {
  keep_freed_memory();
  BenchResult result{.kernel = kernel, .forms = {}, .peers = {}};
  for (const std::string& form :
       kernel.vectorised ? instruction_sets() : std::vector<std::string>{"plain"}) {
    if (kernel.self_timed_setup) {
      register_self_timed_job(form, kernel.self_timed_setup);
    } else {
      register_job(form, kernel.vectorised ? form : "auto", kernel.setup);
    }
    result.forms.push_back({form});
  }
  for (const BenchPeer& peer : kernel.peers) {
    register_job(peer.name, "auto", peer.setup);
    result.peers.push_back({peer.name});
  }

  CallTimes times;
  for (int round = 0; round < rounds; ++round) benchmark::RunSpecifiedBenchmarks(&times, "all");
  benchmark::ClearRegisteredBenchmarks();

  for (auto* speeds : {&result.forms, &result.peers}) {
    for (BenchSpeed& speed : *speeds)
      speed.items_per_s = kernel.items_per_call / times.median_s(speed.name);
  }
  return result;
}

}  // namespace utralab
