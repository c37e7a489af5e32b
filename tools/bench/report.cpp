#include "tools/bench/report.h"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "common/base/instruction_set.h"
#include "common/control/program/provenance.h"

namespace utralab {
namespace {

// At least three significant digits, and never an exponent.
std::string figure(double value) {
  return fmt::format("{:.{}f}", value, value >= 100 ? 0 : value >= 10 ? 1 : value >= 1 ? 2 : 3);
}

std::string table_row(const BenchResult& result, std::size_t name_width, std::size_t columns) {
  const BenchKernel& kernel = result.kernel;
  const double chosen = result.forms.front().items_per_s;
  std::string row =
      fmt::format("{:<{}}  {:<10}", kernel.name, name_width, "M" + kernel.unit + "/s");
  for (std::size_t i = 0; i < columns; ++i) {
    // A kernel with one form runs at that speed whatever the instruction set.
    row += fmt::format("{:>10}", figure(result.forms[kernel.vectorised ? i : 0].items_per_s / 1e6));
  }
  const double needed = kernel.real_time_items_per_s;
  row += fmt::format("{:>11}", needed > 0 ? figure(chosen / needed) + "x" : "-");
  for (const BenchSpeed& peer : result.peers) {
    row += fmt::format("  {}x {} ({})", figure(chosen / peer.items_per_s), peer.name,
                       figure(peer.items_per_s / 1e6));
  }
  return row + '\n';
}

}  // namespace

std::string bench_table(std::span<const BenchResult> results) {
  std::size_t name_width = 0;
  for (const BenchResult& result : results)
    name_width = std::max(name_width, result.kernel.name.size());
  const std::vector<std::string> sets = instruction_sets();
  std::string table = fmt::format("{:<{}}  {:<10}{:>10}{:>11}  {}\n", "kernel", name_width, "unit",
                                  fmt::join(sets, ""), "real time", "against peer (its speed)");
  for (const BenchResult& result : results) table += table_row(result, name_width, sets.size());
  return table + fmt::format("\nSpeeds are per second of one core's CPU time. Ratios are for {}.\n",
                             sets.front());
}

std::string bench_json(std::span<const BenchResult> results, int rounds) {
  Json kernels = Json::object();
  for (const BenchResult& result : results) {
    const double chosen = result.forms.front().items_per_s;
    const double needed = result.kernel.real_time_items_per_s;
    Json entry = {{"unit", result.kernel.unit},
                  {"per_second", chosen},
                  {"real_time_factor", needed > 0 ? Json(chosen / needed) : Json()},
                  {"forms", Json::object()},
                  {"peers", Json::object()}};
    for (const BenchSpeed& form : result.forms) entry["forms"][form.name] = form.items_per_s;
    for (const BenchSpeed& peer : result.peers) {
      entry["peers"][peer.name] = {{"per_second", peer.items_per_s},
                                   {"ratio", chosen / peer.items_per_s}};
    }
    kernels[result.kernel.name] = entry;
  }
  Json report = {{"version", UTRALAB_VERSION},
                 {"instruction_sets", instruction_sets()},
                 {"rounds", rounds},
                 {"kernels", kernels}};
  report.update(provenance());
  return indented_json(report);
}

}  // namespace utralab
