#include "common/control/end/console.h"

#include <fmt/format.h>

#include <cmath>
#include <stdexcept>
#include <utility>

#include "common/base/units.h"
#include "common/control/end/troubles.h"

namespace utralab {
namespace {

const char* state_text(LinkState state) {
  if (state == LinkState::searching) return "searching";
  return state == LinkState::synchronised ? "synchronised" : "up";
}

std::string format_text(const LinkStatus& status) {
  if (status.codes == 0) return "-";
  const int points = 1 << status.bits_per_symbol;
  const std::string modulation =
      points == 4 ? "QPSK" : fmt::format("{}{}", points, points == 8 ? "PSK" : "QAM");
  const std::string streams = status.streams > 1 ? fmt::format(" x{}", status.streams) : "";
  return fmt::format("{} x{}{}", modulation, status.codes, streams);
}

/// The phase of each weight in degrees.
std::string weights_text(const LinkStatus& status) {
  std::string text;
  for (int i = 0; i < status.weight_count; ++i) {
    text += fmt::format(" {:4}", std::lround(std::arg(status.weights[i]) * 180 / kPi));
  }
  return text.empty() ? " -" : text;
}

std::string figure_text(std::optional<double> figure, double scale) {
  return figure ? fmt::format("{:.1f}", *figure * scale) : "-";
}

}  // namespace

std::string console_line(const Telemetry& earlier, const Telemetry& now) {
  const LinkStatus& status = now.link.latest();
  const LinkFigures figures = figures_between(earlier.link.latest(), status);
  const double speed = air_seconds(status.samples - earlier.link.latest().samples) /
                       (now.wall_seconds - earlier.wall_seconds);
  return fmt::format(
      "{:3.0f} s  {:<4} CQI {:>4}  {:<9} {:5.2f} Mbit/s  BLER {:>4} %  weights{}  late {}  {:.2f}x",
      air_seconds(status.samples), state_text(status.state), figure_text(figures.mean_cqi, 1),
      format_text(status), figures.goodput_mbps, figure_text(figures.first_tx_bler, 100),
      weights_text(status), now.late_slots, speed);
}

std::string TroubleLog::news(Role end, const Telemetry& now) {
  const Telemetry earlier = std::exchange(told_[static_cast<int>(end)], now);
  const std::vector<Trouble> before = troubles_of(earlier);
  std::vector<std::string> items;
  std::string advice;
  for (int kind = 0; Trouble trouble : troubles_of(now)) {
    trouble.count -= before[kind++].count;
    if (trouble.count == 0) continue;
    items.push_back(trouble.counted());
    if (!explained_.insert(trouble.key).second) continue;
    advice += fmt::format("         {}: {} {}\n", trouble.noun, trouble.meaning, trouble.remedy);
  }
  if (const DataGapMeter& gaps = now.data_gaps;
      end == Role::ue && !now.link.latest().may_pause &&
      gaps.latest_end() != earlier.data_gaps.latest_end()) {
    items.push_back(fmt::format("data resumed at {:.3f} s after {:.0f} ms",
                                air_seconds(gaps.latest_end()), air_seconds(1000 * gaps.latest())));
  }
  if (items.empty()) return {};
  return fmt::format("       {}: {}\n{}", role_name(end), fmt::join(items, ", "), advice);
}

void Console::show(const Telemetry& now) {
  print(console_line(previous_, now) + "\n");
  previous_ = now;
}

void Console::show_troubles(Role end, const Telemetry& now) { print(troubles_.news(end, now)); }

void Console::print(const std::string& text) {
  fmt::print(stream_, "{}", text);
  if (std::fflush(stream_) != 0) throw std::runtime_error("cannot write to the console");
}

void warn_of_refused_realtime() {
  fmt::print(stderr,
             "warning: real-time priority or locked memory was refused, so more slots may be late. "
             "Raise rtprio and memlock in /etc/security/limits.conf, or set "
             "runtime.realtime=false.\n");
}

void warn_of_overload(Role end) {
  fmt::print(stderr,
             "warning: this host is overloaded: {} cannot keep up with real time. Use fewer UEs or "
             "antennas, or on the simulated radio set sim.clock=lockstep.\n",
             program_name(end));
}

void warn_of_unrecorded_samples(std::int64_t samples) {
  if (samples == 0) return;
  fmt::print(stderr,
             "warning: the disk was too slow, so the recordings lack {:.3f} s in all. Their "
             "capture segments show where.\n",
             air_seconds(samples));
}

}  // namespace utralab
