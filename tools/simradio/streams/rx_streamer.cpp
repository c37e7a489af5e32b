#include "tools/simradio/streams/rx_streamer.h"

#include <cmath>
#include <condition_variable>
#include <deque>
#include <limits>
#include <uhd/exception.hpp>
#include <uhd/types/metadata.hpp>
#include <uhd/version.hpp>

#include "tools/channel/flaws/front_end.h"
#include "tools/simradio/air/air_receiver.h"
#include "tools/simradio/air/loopback_cable.h"
#include "tools/simradio/streams/node_streamer.h"
#include "tools/simradio/streams/receive_faults.h"

namespace utralab {
namespace {

class RxStreamer final : public NodeStreamer<uhd::rx_streamer, Side::rx> {
 public:
  RxStreamer(std::shared_ptr<Node> node, const StreamRequest& request)
      : NodeStreamer(std::move(node), request),
        receiver_(node_->air(), node_->settings(), static_cast<int>(request.front_ends.size())),
        end_(tuning().end),
        front_end_(make_front_end()),
        faults_(node_->settings(), end_) {
    if (node_->settings().cables.loopback) loopback_.emplace(node_->air().own_seat());
    position_ = present_sample();
    hold_air_from(position_);
  }

  void issue_stream_cmd(const uhd::stream_cmd_t& command) override {
    const std::lock_guard lock(mutex_);
    if (command.stream_mode == uhd::stream_cmd_t::STREAM_MODE_STOP_CONTINUOUS) {
      stop(command);
    } else {
      enqueue(command);
    }
    hold_air_for_next_run();
    ++command_count_;
    commanded_.notify_all();
  }

  std::size_t recv(const buffs_type& buffers, const std::size_t wanted,
                   uhd::rx_metadata_t& metadata, const double timeout_s,
                   const bool one_packet) override {
    if (buffers.size() < get_num_channels()) {
      throw uhd::value_error("recv needs a buffer for each channel");
    }
    metadata.reset();
    if (uses_unaligned_board()) {
      sleep_until_deadline(deadline_after(timeout_s));
      metadata.error_code = uhd::rx_metadata_t::ERROR_CODE_ALIGNMENT;
      return 0;
    }
    node_->air().start_streaming();
    std::unique_lock lock(mutex_);
    std::size_t done = 0;
    while (done < wanted && !metadata.end_of_burst && !(one_packet && done > 0)) {
      const int count = wait_for_packet(lock, wanted - done, deadline_after(timeout_s));
      const bool failed = count == 0 || runs_.front().late || overflow_end();
      if (done > 0 && (failed || runs_.front().starts_burst)) break;  // For the next call.
      if (failed) {
        report_failure(count, metadata);
        break;
      }
      if (done == 0) {
        stamp(metadata, runs_.front().next);
        metadata.start_of_burst = runs_.front().starts_burst;
      }
      metadata.end_of_burst = deliver(buffers, done, count);
      done += count;
    }
    return done;
  }

#if UHD_VERSION >= 4080000
  void post_input_action(const std::shared_ptr<uhd::rfnoc::action_info>& /*action*/,
                         const std::size_t /*port*/) override {
    refuse_rfnoc_action();
  }
#endif

 private:
  static constexpr SampleTime kEndless = std::numeric_limits<SampleTime>::max();

  /// The samples that one stream command asks for.
  struct Run {
    SampleTime next;
    SampleTime end;
    bool starts_burst;
    bool ends_burst;
    bool late;
  };

  SampleTime present_sample() const { return std::llround(end_.sample_at(node_->air().now_s())); }

  ReceiveFrontEnd make_front_end() const {
    return {node_->settings().impairments, end_, node_->front_end_random(Side::rx)};
  }

  void hold_air_from(SampleTime sample) {
    if (node_->air().is_live()) return;
    node_->air().own_seat().still_needed.set(end_.air_s_of(sample - kDelayTaps) - kMaxPathDelayS);
  }

  void hold_air_for_next_run() {
    if (!runs_.empty()) {
      hold_air_from(runs_.front().next);
    } else if (!more_promised_) {
      node_->air().own_seat().still_needed.set(kForever);
    }
  }

  void enqueue(const uhd::stream_cmd_t& command) {
    if (command.stream_now && get_num_channels() > 1 && !more_promised_) {
      throw uhd::runtime_error(
          "Invalid recv stream command - stream now on multiple channels in a single streamer "
          "will fail to time align.");
    }
    if (!runs_.empty() && runs_.back().end == kEndless) return;
    if (runs_.empty() && !more_promised_) {
      end_ = tuning().end;  // A stream keeps the rate that it starts with.
      front_end_ = make_front_end();
      position_ = present_sample();
    }
    const bool continuous = command.stream_mode == uhd::stream_cmd_t::STREAM_MODE_START_CONTINUOUS;
    const SampleTime after = runs_.empty() ? position_ : runs_.back().end;
    const SampleTime first =
        command.stream_now ? after : node_->sample_at(command.time_spec, end_.rate_hz);
    const bool late = !command.stream_now && node_->air().is_live() && first < present_sample();
    const bool more = command.stream_mode == uhd::stream_cmd_t::STREAM_MODE_NUM_SAMPS_AND_MORE;
    const auto count =
        static_cast<SampleTime>(std::min<std::uint64_t>(command.num_samps, kEndless / 4));
    if (continuous || count > 0) {
      runs_.push_back(
          {.next = first,
           .end = continuous && !late ? kEndless : first + std::max<SampleTime>(count, 1),
           .starts_burst = !more_promised_ || first != after,
           .ends_burst = !more,
           .late = late});
    }
    more_promised_ = more;
  }

  void stop(const uhd::stream_cmd_t& command) {
    more_promised_ = false;
    if (command.stream_now) runs_.clear();
    if (runs_.empty()) return;
    const SampleTime end = node_->sample_at(command.time_spec, end_.rate_hz);
    std::erase_if(runs_, [&](const Run& run) { return run.next >= end; });
    for (Run& run : runs_) run.end = std::min(run.end, end);
    if (!runs_.empty()) runs_.back().ends_burst = true;
  }

  /// The size of the next packet once it can be made, or 0 if the deadline comes first.
  int wait_for_packet(std::unique_lock<std::mutex>& lock, std::size_t wanted, Deadline deadline) {
    while (commanded_.wait_until(lock, deadline, [&] { return !runs_.empty(); })) {
      const Run run = runs_.front();
      const auto most = static_cast<SampleTime>(std::min(wanted, get_max_num_samps()));
      const SampleTime gain_change =
          node_->apply_due_gains(run.next, end_.rate_hz).value_or(kEndless);
      const auto count = static_cast<int>(
          std::min({run.next + most, run.end, gain_change, faults_.next_edge(run.next)}) -
          run.next);
      if (faults_.loss_end(run.next)) return count;  // The air need not be ready.
      const std::optional<double> stall_end_s = faults_.stall_end_s(run.next);
      const double needed_air_s = end_.air_s_of(run.next + count + kLinkLookAheadSamples);
      const std::uint64_t commands = command_count_;
      lock.unlock();
      if (stall_end_s) sleep_until_deadline(node_->air().wall_time(*stall_end_s));
      const bool ready = run.late || node_->air().wait_for_transmitters(needed_air_s, deadline);
      lock.lock();
      if (!ready) break;
      if (commands == command_count_) return count;
    }
    return 0;
  }

  /// Where the stream resumes, if its next sample is lost.
  std::optional<SampleTime> overflow_end() {
    const SampleTime next = runs_.front().next;
    if (node_->air().is_live() && present_sample() - next > TransmitRing::kReceiveBufferSamples) {
      return present_sample();
    }
    return faults_.loss_end(next);
  }

  void report_failure(int count, uhd::rx_metadata_t& metadata) {
    if (count == 0) {
      metadata.error_code = uhd::rx_metadata_t::ERROR_CODE_TIMEOUT;
      return;
    }
    Run& run = runs_.front();
    metadata.error_code = run.late ? uhd::rx_metadata_t::ERROR_CODE_LATE_COMMAND
                                   : uhd::rx_metadata_t::ERROR_CODE_OVERFLOW;
    stamp(metadata, run.next);
    position_ = run.late ? present_sample() : *overflow_end();
    run.next = position_;
    if (run.late || run.end != kEndless) runs_.pop_front();  // Only a continuous stream restarts.
    node_->air().advance_to(end_.air_s_of(position_));
    hold_air_for_next_run();
  }

  void stamp(uhd::rx_metadata_t& metadata, SampleTime sample) const {
    metadata.has_time_spec = true;
    metadata.time_spec = node_->time_of(sample, end_.rate_hz);
  }

  /// Returns whether the packet ends a burst.
  bool deliver(const buffs_type& buffers, std::size_t offset, int count) {
    Run& run = runs_.front();
    const StreamTuning now = tuning();
    end_.carrier_hz = now.end.carrier_hz;
    const Signals samples =
        receiver_.receive(end_, run.next, count, faults_.path_amplitude(run.next));
    if (loopback_) loopback_->add_to(end_, run.next, samples);
    const bool ideal = front_end_.is_ideal();  // Then the gain costs no pass of its own.
    if (!ideal) front_end_.apply(run.next, now.amplitudes, samples);
    for (int channel = 0; channel < samples.channels; ++channel) {
      format_.write(samples[channel], ideal ? now.amplitudes[channel] : 1, buffers[channel],
                    offset);
    }
    run.next += count;
    run.starts_burst = false;
    position_ = run.next;
    const bool ends_burst = run.next == run.end && run.ends_burst;
    if (run.next == run.end) runs_.pop_front();
    node_->air().advance_to(end_.air_s_of(position_));
    hold_air_for_next_run();
    return ends_burst;
  }

  AirReceiver receiver_;
  std::optional<LoopbackCable> loopback_;

  std::mutex mutex_;  ///< Commands may come from another thread. It is never held across a wait.
  std::condition_variable commanded_;
  std::uint64_t command_count_ = 0;
  RadioEnd end_;
  ReceiveFrontEnd front_end_;
  ReceiveFaults faults_;
  std::deque<Run> runs_;
  SampleTime position_ = 0;     ///< Where a command without a time starts.
  bool more_promised_ = false;  ///< The last command was NUM_SAMPS_AND_MORE.
};

}  // namespace

uhd::rx_streamer::sptr make_rx_streamer(std::shared_ptr<Node> node, const StreamRequest& request) {
  return std::make_shared<RxStreamer>(std::move(node), request);
}

}  // namespace utralab
