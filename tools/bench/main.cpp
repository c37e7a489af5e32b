// utralab-bench: the speed of each kernel on each instruction set, with its peers in the same run.
#include <fmt/format.h>

#include <regex>

#include "common/base/error.h"
#include "common/control/program/common_flags.h"
#include "tools/bench/measure.h"
#include "tools/bench/report.h"

namespace utralab {
namespace {

constexpr int kDefaultBenchRounds = 7;

std::vector<BenchKernel> kernels_matching(const std::string& filter) {
  std::vector<BenchKernel> kernels = BenchArea::all_kernels();
  try {
    const std::regex pattern(filter);
    std::erase_if(kernels, [&](const BenchKernel& kernel) {
      return !std::regex_search(kernel.name, pattern);
    });
  } catch (const std::regex_error& error) {
    throw InputError(
        fmt::format("--filter '{}' is not a regular expression: {}", filter, error.what()));
  }
  if (kernels.empty())
    throw InputError(fmt::format("--filter '{}' matches no kernel; --list names them", filter));
  return kernels;
}

int run_benchmarks(const Arguments& arguments) {
  const auto rounds =
      static_cast<int>(typed_flag<std::int64_t>(arguments, "--rounds", IntegerRange{1, 1000})
                           .value_or(kDefaultBenchRounds));
  const std::vector<BenchKernel> kernels =
      kernels_matching(arguments.value("--filter").value_or(""));
  if (arguments.has("--list")) {
    if (arguments.has("--json")) throw InputError("--list runs nothing, so it takes no --json");
    for (const BenchKernel& kernel : kernels) fmt::print("{}\n", kernel.name);
    return kExitSuccess;
  }
  std::vector<BenchResult> results;
  for (const BenchKernel& kernel : kernels) {
    fmt::print(stderr, "[{}/{}] {}\n", results.size() + 1, kernels.size(), kernel.name);
    results.push_back(measure_kernel(kernel, rounds));
  }
  fmt::print("{}", arguments.has("--json") ? bench_json(results, rounds) : bench_table(results));
  return kExitSuccess;
}

}  // namespace
}  // namespace utralab

int main(int argc, char** argv) {
  const utralab::Command program{
      .name = "utralab-bench",
      .summary = "Time the kernels on each instruction set, and other libraries beside them",
      .example = "utralab-bench --filter turbo --rounds 3",
      .flags = {{"--filter", "REGEX", "Run the kernels whose names match"},
                {"--rounds", "N", "Timings of each kernel (default 7); the median counts"},
                {"--json", "", "Write one JSON object, and nothing else, to standard output"},
                {"--list", "", "Name the kernels without running them"}},
      .run = utralab::run_benchmarks};
  return utralab::run_program(program, argc, argv);
}
