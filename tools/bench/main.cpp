// utralab-bench: the speed of each kernel on each instruction set, with its peers in the same run.
#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <regex>

#include "common/base/error.h"
#include "tools/bench/measure.h"
#include "tools/bench/report.h"

namespace utralab {
namespace {

struct BenchOptions {
  std::string filter;
  int rounds = 7;
  bool list = false;
  bool json = false;
};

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

void run_benchmarks(const BenchOptions& options) {
  const std::vector<BenchKernel> kernels = kernels_matching(options.filter);
  if (options.list) {
    for (const BenchKernel& kernel : kernels) fmt::print("{}\n", kernel.name);
    return;
  }
  std::vector<BenchResult> results;
  for (const BenchKernel& kernel : kernels) {
    fmt::print(stderr, "[{}/{}] {}\n", results.size() + 1, kernels.size(), kernel.name);
    results.push_back(measure_kernel(kernel, options.rounds));
  }
  fmt::print("{}", options.json ? bench_json(results) : bench_table(results));
}

}  // namespace
}  // namespace utralab

int main(int argc, char** argv) {
  try {
    utralab::BenchOptions options;
    CLI::App app("Times the kernels on each instruction set, and other libraries beside them.",
                 "utralab-bench");
    app.set_version_flag("--version", UTRALAB_VERSION);
    app.add_option("--filter", options.filter,
                   "Run the kernels whose names match this regular expression");
    app.add_option("--rounds", options.rounds, "Timings of each kernel; the median counts")
        ->check(CLI::Range(1, 1000))
        ->capture_default_str();
    CLI::Option* json =
        app.add_flag("--json", options.json, "Print one JSON object and nothing else");
    app.add_flag("--list", options.list, "Name the kernels without running them")->excludes(json);
    try {
      app.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
      return app.exit(error) == 0 ? 0 : 2;
    }
    utralab::run_benchmarks(options);
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "utralab-bench: %s\n", error.what());
    return dynamic_cast<const utralab::InputError*>(&error) != nullptr ? 2 : 1;
  }
}
