// The results of utralab-bench, for people and for scripts.
#pragma once

#include <span>
#include <string>

#include "tools/bench/measure.h"

namespace utralab {

std::string bench_table(std::span<const BenchResult> results);
std::string bench_json(std::span<const BenchResult> results, int rounds);

}  // namespace utralab
