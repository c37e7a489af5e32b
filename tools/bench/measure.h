// Times a kernel and its peers with Google Benchmark.
#pragma once

#include <string>
#include <vector>

#include "tools/bench/kernel.h"

namespace utralab {

struct BenchSpeed {
  /// An instruction set, "plain" for a kernel that has one form, or a peer.
  std::string name;
  /// In a second of one thread's CPU time.
  double items_per_s = 0;
};

struct BenchResult {
  BenchKernel kernel;
  /// The first is the form that the programs choose on this CPU.
  std::vector<BenchSpeed> forms;
  std::vector<BenchSpeed> peers;
};

/// The forms and peers take turns, so that a change in the machine's load meets them all. Each
/// speed is the median of `rounds` turns.
BenchResult measure_kernel(const BenchKernel& kernel, int rounds);

}  // namespace utralab
