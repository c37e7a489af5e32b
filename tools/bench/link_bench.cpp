// Whole links: the cores, their coding and the simulated channel, in one thread.
#include <memory>

#include "common/control/settings/all_options.h"
#include "common/control/settings/link_settings.h"
#include "tools/bench/bench_signals.h"
#include "tools/bench/kernel.h"
#include "tools/linksim/offline_link.h"

namespace utralab {
namespace {

constexpr SampleTime kLinkWarmUpSamples = SampleTime{30} * kFrameSamples;
constexpr SampleTime kLinkCallSamples = SampleTime{10} * kFrameSamples;

BenchJob link_job(const std::vector<const char*>& assignments) {
  Settings settings(all_options());
  for (const char* text : assignments) settings.assign(text);
  const LinkConfig config = make_link_config(settings);
  const ChannelSettings channel = make_channel_settings(settings);
  const auto link = std::make_shared<OfflineLink>(config, channel);
  for (int ue = 1; ue < config.cell.ues; ++ue) link->add_ue(config, channel);
  link->run(kLinkWarmUpSamples);
  for (int ue = 0; ue < config.cell.ues; ++ue) {
    require_for_bench(link->ue(ue).latest().delivered_bits > 0, "data flows to each UE");
  }
  return [link] { link->run(kLinkCallSamples); };
}

BenchKernel link_kernel(const char* name, const std::vector<const char*>& assignments) {
  return {.name = name,
          .unit = "sample",
          .items_per_call = kLinkCallSamples,
          .real_time_items_per_s = kSampleRateHz,
          .setup = [=] { return link_job(assignments); }};
}

std::vector<BenchKernel> link_kernels() {
  return {
      link_kernel("whole/default", {}),
      link_kernel("whole/dual_stream",
                  {"hsdsch.mimo=dual-stream", "ue.category=20", "ue.antennas=2"}),
      link_kernel("whole/veh_a", {"channel.model=veh-a", "channel.speed_kmh=30", "ue.antennas=2"}),
      link_kernel("whole/two_ues", {"cell.ues=2"}), link_kernel("whole/four_ues", {"cell.ues=4"})};
}

const BenchArea kLinkArea(link_kernels);

}  // namespace
}  // namespace utralab
