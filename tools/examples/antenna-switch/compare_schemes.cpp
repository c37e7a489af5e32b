// Runs the whole link offline with the new scheme and two built-in ones, on the same fading.
#include <cstdio>
#include <exception>
#include <stdexcept>

#include "antenna_switch.h"
#include "common/control/settings/all_options.h"
#include "common/feedback/registry.h"
#include "tools/linksim/link_point.h"

namespace {

double goodput_mbps(const char* scheme) {
  utralab::Settings settings(utralab::all_options());
  settings.set("txdiv.scheme", scheme);
  settings.set("channel.model", "flat");
  settings.set("channel.speed_kmh", "6");
  settings.set("channel.geometry_db", "5");

  constexpr auto kSamplesPerSecond = static_cast<utralab::SampleTime>(utralab::kSampleRateHz);
  utralab::LinkPoint link(settings);
  if (!link.wait_for_link(kSamplesPerSecond)) throw std::runtime_error("the link did not come up");
  const utralab::Ratio goodput = link.measure_until(3 * kSamplesPerSecond).at("goodput_mbps");
  return goodput.numerator / goodput.denominator;
}

}  // namespace

int main() {
  try {
    utralab::register_scheme(antenna_switch_scheme());
    for (const char* scheme : {"sttd", "antenna-switch", "mode1-4"}) {
      std::printf("%-16s %.2f Mbit/s\n", scheme, goodput_mbps(scheme));
    }
  } catch (const std::exception& error) {
    std::fprintf(stderr, "compare-schemes: %s\n", error.what());
    return 1;
  }
}
