// How an area describes its benchmarks. Each *_bench.cpp file defines one BenchArea.
#pragma once

#include <functional>
#include <string>
#include <vector>

namespace utralab {

/// The work that is timed. It owns its data, and is called many times.
using BenchJob = std::function<void()>;
/// Builds a job, untimed, after the instruction set has been chosen.
using BenchSetup = std::function<BenchJob()>;
/// A job of which only a part counts. It returns the CPU time of that part, in seconds.
using SelfTimedJob = std::function<double()>;

/// Another library, doing the same work in each call.
struct BenchPeer {
  std::string name;
  BenchSetup setup;
};

struct BenchKernel {
  /// "area/kernel".
  std::string name;
  /// What is counted, such as "bit" or "sample".
  std::string unit;
  double items_per_call = 0;
  /// The rate that real time asks for, or 0 if there is none.
  double real_time_items_per_s = 0;
  /// Whether it has a form for each instruction set.
  bool vectorised = true;
  BenchSetup setup;
  std::vector<BenchPeer> peers = {};
  /// In place of `setup`.
  std::function<SelfTimedJob()> self_timed_setup = {};
};

/// Defining one at namespace scope adds its kernels to the program.
class BenchArea {
 public:
  using KernelList = std::vector<BenchKernel> (*)();

  explicit BenchArea(KernelList list) { lists().push_back(list); }

  static std::vector<BenchKernel> all_kernels();

 private:
  static std::vector<KernelList>& lists();
};

}  // namespace utralab
