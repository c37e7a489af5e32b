#include "tools/latency/timeline.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "tools/latency/loop_passes.h"

namespace utralab {
namespace {

constexpr int kTimelineSlots = 750;

constexpr int kNodeBProcess = 1;
constexpr int kUeProcess = 2;
constexpr int kLoopsProcess = 3;
enum TimelineTrack { core_track, worker_track, fault_track };
constexpr std::array kTrackNames{"core", "coding", "late blocks"};

constexpr std::array kFateNames{"on time", "late block", "late coding", "missing", "unheard"};

class TimelineWriter {
 public:
  TimelineWriter(ChipTime first, ChipTime end) : first_(first), end_(end) {}

  void add_end(const EndTrace& end, int process, const char* name);
  void add_loop(Loop loop, std::span<const LoopPass> passes);
  std::string finish();

 private:
  void add_turn(const EndTrace& end, int number, double due_us);
  void add_job(const EndTrace& end, const Mark& submitted);
  void add_slice(TimelineTrack track, const char* name, double start_us, double end_us,
                 std::int64_t index);
  void name_process(int process, const char* name);

  template <class... Values>
  void add(fmt::format_string<Values...> format, Values&&... values) {
    events_ += events_.empty() ? "\n" : ",\n";
    // Not fmt::format_to, which clang 14 cannot link against Debian's libfmt.
    events_ += fmt::format(format, std::forward<Values>(values)...);
  }

  ChipTime first_;
  ChipTime end_;
  std::string events_;
  int process_ = 0;
  std::array<double, kTrackNames.size()> busy_until_us_{};
  std::int64_t passes_ = 0;
};

/// Where a turn's received block ends, in the Node B's chips.
ChipTime due_chip(const EndTrace& end, int turn) {
  return (end.received_end(turn) - end.sample_of(0, turn)) / kSamplesPerChip;
}

void TimelineWriter::name_process(int process, const char* name) {
  add(R"({{"ph":"M","name":"process_name","pid":{},"args":{{"name":"{}"}}}})", process, name);
}

void TimelineWriter::add_end(const EndTrace& end, int process, const char* name) {
  process_ = process;
  busy_until_us_ = {};
  name_process(process, name);
  for (int track = 0; const char* track_name : kTrackNames) {
    add(R"({{"ph":"M","name":"thread_name","pid":{},"tid":{},"args":{{"name":"{}"}}}})", process,
        10 * process + track++, track_name);
  }
  for (int turn = 0; turn < std::ssize(end.turns()); ++turn) {
    const ChipTime chip = due_chip(end, turn);
    if (chip >= first_ && chip < end_) add_turn(end, turn, chips_to_us(chip));
  }
  for (const Mark& submitted : end.marks(TraceStage::job_submitted)) add_job(end, submitted);
}

void TimelineWriter::add_turn(const EndTrace& end, int number, double due_us) {
  const Turn& turn = end.turn(number);
  if (!end.sent_on_time(number)) {
    const double on_air_us = due_us + samples_to_us(end.info().lead_samples);
    add_slice(fault_track, "late", on_air_us, on_air_us + chips_to_us(kBlockChips), number);
  }
  if (!turn.is_complete()) return;
  const auto at = [&](Turn::Stamp stamp) { return due_us + turn.us_after_due(stamp); };
  add_slice(core_track, "receive", at(turn.receive_started), at(turn.transmit_started), number);
  add_slice(core_track, "transmit", at(turn.transmit_started), at(turn.transmit_finished), number);
  add_slice(core_track, "send", at(turn.transmit_finished), at(turn.sent), number);
}

void TimelineWriter::add_job(const EndTrace& end, const Mark& submitted) {
  const ChipTime chip = due_chip(end, submitted.turn);
  const Turn& turn = end.turn(submitted.turn);
  const Mark* started = end.find(TraceStage::job_started, submitted.index);
  const Mark* finished = end.find(TraceStage::job_finished, submitted.index);
  if (chip < first_ || chip >= end_ || !turn.was_received() || started == nullptr ||
      finished == nullptr) {
    return;
  }
  const auto at = [&](const Mark& mark) {
    return chips_to_us(chip) + turn.us_after_due(Turn::stamp(mark.time_ns));
  };
  add_slice(worker_track, end.info().role == Role::ue ? "decode" : "encode", at(*started),
            at(*finished), submitted.index);
}

// Slices of one track may not overlap. In lockstep they would, wherever air time had to wait.
void TimelineWriter::add_slice(TimelineTrack track, const char* name, double start_us,
                               double end_us, std::int64_t index) {
  constexpr double kResolutionUs = 0.1;
  const double duration_us = std::max(end_us - start_us - kResolutionUs, 0.0);
  const double shown_us = std::max(start_us, busy_until_us_[track]);
  busy_until_us_[track] = shown_us + duration_us + kResolutionUs;
  add(R"({{"ph":"X","name":"{}","pid":{},"tid":{},"ts":{:.2f},"dur":{:.2f},"args":{{"{}":{}}}}})",
      name, process_, 10 * process_ + track, shown_us, duration_us,
      track == worker_track ? "subframe" : "block", index);
}

void TimelineWriter::add_loop(Loop loop, std::span<const LoopPass> passes) {
  for (const LoopPass& pass : passes) {
    if (pass.start < first_ || pass.start >= end_) continue;
    const std::string identity = fmt::format(R"("cat":"loop","name":"{}","pid":{},"id":{})",
                                             loop_name(loop), kLoopsProcess, ++passes_);
    const Slot slot = Slot::containing(pass.start);
    const LatencySplit& split = pass.split;
    add(R"({{"ph":"b",{},"ts":{:.2f},"args":{{"sfn":{},"slot":{},"fate":"{}","air_us":{:.1f},)"
        R"("buffering_us":{:.1f},"queueing_us":{:.1f},"computing_us":{:.1f}}}}})",
        identity, chips_to_us(pass.start), slot.sfn(), slot.in_frame(),
        kFateNames[static_cast<int>(pass.fate)], split.air_us, split.buffering_us,
        split.queueing_us, split.computing_us);
    add(R"({{"ph":"e",{},"ts":{:.2f}}})", identity, chips_to_us(pass.start) + pass.total_us);
  }
}

std::string TimelineWriter::finish() {
  name_process(kLoopsProcess, "Feedback loops");
  return R"({"traceEvents":[)" + events_ + "\n]}\n";
}

}  // namespace

std::string timeline_json(const LinkTrace& link) {
  const std::vector<LoopPass> power = follow_loop(link, Loop::power);
  const auto slowest = std::ranges::max_element(power, {}, &LoopPass::total_us);
  const Slot middle = power.empty() ? link.first_slot : Slot::containing(slowest->start);
  const Slot first = std::max(middle - kTimelineSlots / 2, link.first_slot);

  TimelineWriter writer(first.first_chip(),
                        std::min(first + kTimelineSlots, link.end_slot).first_chip());
  writer.add_end(link.nodeb, kNodeBProcess, "Node B");
  writer.add_end(link.ue, kUeProcess, "UE");
  for (const Loop loop : kLoops) writer.add_loop(loop, follow_loop(link, loop));
  return writer.finish();
}

}  // namespace utralab
