#include "tools/simradio/streams/rx_streamer.h"

#include <cmath>
#include <condition_variable>
#include <deque>
#include <limits>
#include <uhd/exception.hpp>
#include <uhd/types/metadata.hpp>
#include <uhd/utils/log.hpp>
#include <uhd/version.hpp>

#include "tools/simradio/air/air_receiver.h"
#include "tools/simradio/air/loopback_cable.h"
#include "tools/simradio/streams/hang.h"
#include "tools/simradio/streams/node_streamer.h"
#include "tools/simradio/streams/receive_chain.h"
#include "tools/simradio/streams/receive_faults.h"

namespace utralab {
namespace {

class RxStreamer final : public NodeStreamer<uhd::rx_streamer, Side::rx> {
 public:
  RxStreamer(std::shared_ptr<Node> node, const StreamRequest& request)
      : NodeStreamer(std::move(node), request),
        receiver_(node_->air(), node_->settings(), static_cast<int>(request.front_ends.size())),
        end_(tuning().end),
        chain_(*node_, end_),
        faults_(node_->settings(), end_),
        slow_starts_(node_->faults({FaultKind::slow_start})),
        hang_(*node_, FaultKind::rx_hang),
        random_(node_->settings().channel.seed, "receive transport", end_.id),
        jitter_seed_(random_.next()),
        restart_tick_(node_->settings().restart_tick) {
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
      const bool hangs = !runs_.empty() && hang_.holds_at(end_.air_s_of(runs_.front().next));
      if (hangs && done == 0) {
        lock.unlock();
        hang_.sit_out(timeout_s);
      }
      const int count = hangs ? 0 : wait_for_packet(lock, wanted - done, deadline_after(timeout_s));
      const bool failed = count == 0 || runs_.front().late || next_loss();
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
    SampleTime packet_grid;  ///< A sample at which a packet starts.
    bool starts_burst;
    bool ends_burst;
    bool late;
  };

  SampleTime present_sample() const { return std::llround(end_.sample_at(node_->air().now_s())); }

  /// Samples are then taken, and stamped, this share of a sample after the grid.
  void move_off_grid(double fraction) {
    off_grid_samples_ = fraction;
    end_.oscillator = tuning().end.oscillator;
    end_.oscillator.zero_air_s += fraction / end_.rate_hz;
  }

  /// When the host has the packet that holds the sample before `end`.
  double arrival_s(const Run& run, SampleTime end) const {
    const DeviceSettings& settings = node_->settings();
    if (settings.transport.is_instant() && !settings.model.poses()) return end_.air_s_of(end);
    const auto size = static_cast<int>(get_max_num_samps());
    end = std::min(end + floor_mod(run.packet_grid - end, size), run.end);
    return end_.air_s_of(end) + settings.transport.packet_delay_s(jitter_seed_, end);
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

  /// Returns how many samples after the commanded time the first one comes.
  double start_stream() {
    end_ = tuning().end;  // A stream keeps the rate that it starts with.
    chain_ = ReceiveChain(*node_, end_);
    const DeviceSettings& settings = node_->settings();
    const double lag_samples = node_->note_receiver_start()
                                   ? settings.model.first_start_lag_samples
                                   : settings.model.later_start_lag_samples;
    move_off_grid(lag_samples - std::floor(lag_samples));
    host_was_held_up_ |= hang_.holds();
    hang_.restart();

    const double now_s = node_->air().now_s();
    const std::optional<Fault> slow = slow_starts_.take_due(now_s);
    const double travel_s = settings.transport.delay_s + (slow ? slow->end_s - slow->start_s : 0);
    position_ = std::llround(end_.sample_at(now_s + travel_s));
    command_arrival_ = slow || settings.keeps_deadlines() ? position_ : -kEndless;
    return lag_samples;
  }

  /// The host can send nothing until it has received again, from `sample` on.
  void let_others_pass(SampleTime sample) {
    node_->lose_transmission_until(end_.air_s_of(sample + kResumeSamples));
  }

  void enqueue(const uhd::stream_cmd_t& command) {
    if (command.stream_now && get_num_channels() > 1 && !more_promised_) {
      throw uhd::runtime_error(
          "Invalid recv stream command - stream now on multiple channels in a single streamer "
          "will fail to time align.");
    }
    if (!runs_.empty() && runs_.back().end == kEndless) return;
    const bool starts_stream = runs_.empty() && !more_promised_;
    if (node_->air().is_live()) command_arrival_ = present_sample();
    const double lag_samples = starts_stream ? start_stream() : 0;
    const bool continuous = command.stream_mode == uhd::stream_cmd_t::STREAM_MODE_START_CONTINUOUS;
    const SampleTime after = runs_.empty() ? position_ : runs_.back().end;
    const SampleTime commanded =
        command.stream_now ? after : node_->sample_at(command.time_spec, end_.rate_hz);
    const bool late = !command.stream_now && commanded < command_arrival_;
    const SampleTime first = commanded + static_cast<SampleTime>(lag_samples);
    if (std::exchange(host_was_held_up_, false)) let_others_pass(first);
    const bool more = command.stream_mode == uhd::stream_cmd_t::STREAM_MODE_NUM_SAMPS_AND_MORE;
    const auto count =
        static_cast<SampleTime>(std::min<std::uint64_t>(command.num_samps, kEndless / 4));
    if (continuous || count > 0) {
      runs_.push_back(
          {.next = first,
           .end = continuous && !late ? kEndless : first + std::max<SampleTime>(count, 1),
           .packet_grid = first,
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
      if (faults_.loss_at(run.next)) return count;  // The air need not be ready.
      const std::optional<double> stall_end_s = faults_.stall_end_s(run.next);
      double needed_air_s = end_.air_s_of(run.next + count + kLinkLookAheadSamples);
      if (node_->air().is_live())
        needed_air_s = std::max(needed_air_s, arrival_s(run, run.next + count));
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

  std::optional<ReceiveLoss> next_loss() {
    const SampleTime next = runs_.front().next;
    if (node_->air().is_live() && present_sample() - next > TransmitRing::kReceiveBufferSamples) {
      return ReceiveLoss{present_sample() + std::llround(faults_.restart_s() * end_.rate_hz)};
    }
    return faults_.loss_at(next);
  }

  void report_failure(int count, uhd::rx_metadata_t& metadata) {
    if (count == 0) {
      metadata.error_code = uhd::rx_metadata_t::ERROR_CODE_TIMEOUT;
      return;
    }
    Run& run = runs_.front();
    stamp(metadata, run.next);
    if (const std::optional<ReceiveLoss> loss = run.late ? std::nullopt : next_loss()) {
      metadata.error_code = uhd::rx_metadata_t::ERROR_CODE_OVERFLOW;
      metadata.out_of_sequence = loss->on_the_way;
      if (node_->settings().model.poses()) {
        UHD_LOG_FASTPATH(loss->on_the_way ? "D" : "O")
      }
      position_ = loss->end;
      if (!loss->on_the_way) restart_after_overflow(run);
    } else {
      metadata.error_code = uhd::rx_metadata_t::ERROR_CODE_LATE_COMMAND;
      position_ = std::max(present_sample(), command_arrival_);
      host_was_held_up_ = true;
    }
    run.next = position_;
    if (run.late || run.end != kEndless) runs_.pop_front();  // Only a continuous stream restarts.
    node_->air().advance_to(end_.air_s_of(position_));
    hold_air_for_next_run();
  }

  /// UHD names a time that it has just read from the device, which is any tick of the master clock.
  void restart_after_overflow(Run& run) {
    run.packet_grid = position_;
    if (faults_.restart_s() > 0) let_others_pass(position_);
    if (!restart_tick_ && !node_->settings().model.poses()) return;
    const int ticks = node_->tuning(Side::rx).ticks_per_sample;
    const int tick = restart_tick_ ? (*restart_tick_)++ % ticks : random_.below(ticks);
    move_off_grid(static_cast<double>(tick) / ticks);
  }

  void stamp(uhd::rx_metadata_t& metadata, SampleTime sample) const {
    metadata.has_time_spec = true;
    metadata.time_spec = node_->time_of(sample, end_.rate_hz) + off_grid_samples_ / end_.rate_hz;
  }

  /// Returns whether the packet ends a burst.
  bool deliver(const buffs_type& buffers, std::size_t offset, int count) {
    Run& run = runs_.front();
    const StreamTuning now = tuning();
    end_.carrier_hz = now.end.carrier_hz;
    const Signals samples =
        receiver_.receive(end_, run.next, count, faults_.path_amplitude(run.next));
    if (loopback_) loopback_->add_to(end_, run.next, samples);
    const std::array<float, kMaxAntennas> gains = chain_.apply(run.next, now.amplitudes, samples);
    for (int channel = 0; channel < samples.channels; ++channel) {
      format_.write(samples[channel], gains[channel], buffers[channel], offset);
    }
    run.next += count;
    run.starts_burst = false;
    position_ = run.next;
    const bool ends_burst = run.next == run.end && run.ends_burst;
    node_->air().advance_to(arrival_s(run, position_));
    if (run.next == run.end) runs_.pop_front();
    hold_air_for_next_run();
    return ends_burst;
  }

  AirReceiver receiver_;
  std::optional<LoopbackCable> loopback_;

  std::mutex mutex_;  ///< Commands may come from another thread. It is never held across a wait.
  std::condition_variable commanded_;
  std::uint64_t command_count_ = 0;
  RadioEnd end_;
  double off_grid_samples_ = 0;
  ReceiveChain chain_;
  ReceiveFaults faults_;
  FaultTrack slow_starts_;
  Hang hang_;
  Random random_;
  std::uint64_t jitter_seed_;
  std::optional<int> restart_tick_;
  SampleTime command_arrival_ = -kEndless;  ///< A command for an earlier time is late.
  bool host_was_held_up_ = false;           ///< Until the next command to start.
  std::deque<Run> runs_;
  SampleTime position_ = 0;     ///< Where a command without a time starts.
  bool more_promised_ = false;  ///< The last command was NUM_SAMPS_AND_MORE.
};

}  // namespace

uhd::rx_streamer::sptr make_rx_streamer(std::shared_ptr<Node> node, const StreamRequest& request) {
  return std::make_shared<RxStreamer>(std::move(node), request);
}

}  // namespace utralab
