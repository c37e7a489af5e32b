#include "tests/fuzz/text_traces.h"

#include <array>
#include <cmath>

#include "common/control/settings/all_options.h"
#include "tools/latency/latency_report.h"
#include "tools/latency/timeline.h"
#include "tools/linksim/offline_link.h"

namespace utralab {
namespace {

/// Stands in for the radio and the clock: each event takes 20 µs.
struct KeptTrace final : TraceSink {
  void take(TraceStage stage, std::int64_t index, int detail) override {
    if (stage == TraceStage::receive_started) take(TraceStage::block_arrived, index, 0);
    events.emplace_back(20'000 * (std::ssize(events) + 1), stage, index, detail);
    if (stage == TraceStage::transmit_finished) {
      events.emplace_back(events.back().time_ns(), TraceStage::transmit_started, index, 0);
      take(TraceStage::block_sent, index, 0);
    }
  }

  std::string header;
  std::vector<TraceEvent> events;
};

std::array<KeptTrace, 2> traces_of_a_link(const ScratchFolder& folder) {
  Settings settings(all_options());
  for (const char* assignment : {"cell.antennas=2", "txdiv.flip_frames=4", "ue.category=11"}) {
    settings.assign(assignment);
  }
  std::array<KeptTrace, 2> traces;
  OfflineLink link(settings);
  link.nodeb_trace().connect(traces[0]);
  link.ue_trace().connect(traces[1]);
  link.run(20 * kFrameSamples);
  for (const Role role : {Role::nodeb, Role::ue}) {
    const std::filesystem::path path = folder.path() / "header";
    TraceWriter(path, {role, true, LinkConfig().tx_lead_samples}, true).flush();
    traces[static_cast<int>(role)].header = file_contents(path);
  }
  return traces;
}

void edit_trace(FuzzInput& input, KeptTrace& trace) {
  const int edit = input.below(6);
  const std::size_t first = input.word(2) % trace.events.size();
  const std::span<TraceEvent> chosen = std::span(trace.events).subspan(first);
  const std::size_t count = std::min<std::size_t>(1 << input.below(16), chosen.size());
  const auto stage = static_cast<TraceStage>(input.below(kTraceStages + 1));
  const std::int64_t step = input.signed_byte();
  const std::int64_t amount = step << input.below(48);
  if (edit == 0) {
    trace.header[first % trace.header.size()] = static_cast<char>(step);
  } else if (edit == 1) {
    chosen[0] = {chosen[0].time_ns(), stage, amount, static_cast<int>(step)};
  } else if (edit == 2) {
    trace.events.erase(trace.events.begin() + first + 1, trace.events.begin() + first + count);
  } else {
    for (TraceEvent& event : chosen.first(count)) {
      if (event.stage() != stage) continue;
      event = {event.time_ns() + (edit == 3 ? amount : 0), stage,
               event.index() + (edit == 4 ? amount : 0),
               edit == 5 ? static_cast<int>(amount % 65536) : event.detail()};
    }
  }
}

EndTrace stored_and_loaded(const KeptTrace& trace, const ScratchFolder& folder) {
  const std::string_view events(reinterpret_cast<const char*>(trace.events.data()),
                                trace.events.size() * sizeof(TraceEvent));
  return load_end_trace(folder.write("fuzzed.trace", trace.header + std::string(events)));
}

}  // namespace

void measure_edited_traces(FuzzInput input, const ScratchFolder& folder) {
  constexpr std::size_t kMostTurns =
      20'000;  // A trace may claim a stall of minutes: slow, but fair.
  static const std::array<KeptTrace, 2> sound = traces_of_a_link(folder);
  std::array<KeptTrace, 2> traces = sound;
  const bool wants_pictures = input.below(8) == 1;
  const bool is_sound = input.empty();
  for (int edits = 0; edits < 8 && !input.empty(); ++edits)
    edit_trace(input, traces[input.below(2)]);

  const LinkTrace link =
      join_traces(stored_and_loaded(traces[0], folder), stored_and_loaded(traces[1], folder));
  if (std::max(link.nodeb.turns().size(), link.ue.turns().size()) > kMostTurns) return;
  const LatencyFigures figures = measure_latency(link);
  for (const LoopFigures& loop : figures.loops) {
    require_that(!is_sound || loop.count > loop.missed(), "sound traces have every loop");
    require_that(loop.total_us.empty() || std::isfinite(loop.total_us.mean()), "times are finite");
  }
  latency_text(figures);
  if (!wants_pictures) return;
  latency_report(figures, "traces").html();
  timeline_json(link);
}

}  // namespace utralab
