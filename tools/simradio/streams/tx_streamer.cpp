#include "tools/simradio/streams/tx_streamer.h"

#include <boost/circular_buffer.hpp>
#include <cmath>
#include <condition_variable>
#include <limits>
#include <uhd/exception.hpp>
#include <uhd/types/metadata.hpp>
#include <uhd/version.hpp>

#include "tools/channel/flaws/front_end.h"
#include "tools/simradio/air/ring_writer.h"
#include "tools/simradio/streams/node_streamer.h"

namespace utralab {
namespace {

class TxStreamer final : public NodeStreamer<uhd::tx_streamer, Side::tx> {
 public:
  TxStreamer(std::shared_ptr<Node> node, const StreamRequest& request)
      : NodeStreamer(std::move(node), request),
        writer_(node_->air(), at_antennas(tuning())),
        end_(tuning().end),
        front_end_(make_front_end()),
        planar_(end_.antennas, kMaxPacketSamples),
        outages_(node_->faults(
            {FaultKind::late, FaultKind::underflow, FaultKind::overflow, FaultKind::stall})) {}

  std::size_t send(const buffs_type& buffers, const std::size_t count,
                   const uhd::tx_metadata_t& metadata, const double timeout_s) override {
    if (count > 0 && buffers.size() < get_num_channels()) {
      throw uhd::value_error("send needs a buffer for each channel");
    }
    follow_tuning();
    node_->air().start_streaming();
    std::optional<SampleTime> time = std::exchange(held_start_, std::nullopt);
    if (metadata.has_time_spec) time = node_->sample_at(metadata.time_spec, end_.rate_hz);
    if (count == 0 && metadata.start_of_burst && !metadata.end_of_burst) held_start_ = time;

    bool dropped = false;
    for (std::size_t done = 0; done < count;) {
      const auto size = static_cast<int>(std::min(count - done, get_max_num_samps()));
      const std::optional<SampleTime> first = place_packet(time);
      dropped = !first || lose_to_fault({*first, *first + size});
      if (!dropped && !write_packet(buffers, done, {*first, *first + size}, timeout_s)) return done;
      done += size;
      if (time) *time += size;
    }
    if (metadata.end_of_burst) end_burst(!dropped);
    return count;
  }

  bool recv_async_msg(uhd::async_metadata_t& message, double timeout_s) override {
    const Deadline deadline = deadline_after(timeout_s);
    std::unique_lock lock(mutex_);
    while (true) {
      notice_underflow();
      const Deadline now = WallClock::now();
      if (!events_.empty() && events_.front().due <= now) {
        message = events_.front().message;
        events_.pop_front();
        return true;
      }
      if (now >= deadline) return false;
      Deadline wake = events_.empty() ? deadline : std::min(deadline, events_.front().due);
      if (in_burst_ && node_->air().is_live()) {
        wake = std::min(wake, std::max(wall_time_of(next_), now + kUnderflowPollInterval));
      }
      changed_.wait_until(lock, wake);
    }
  }

#if UHD_VERSION >= 4080000
  void post_output_action(const std::shared_ptr<uhd::rfnoc::action_info>& /*action*/,
                          const std::size_t /*port*/) override {
    refuse_rfnoc_action();
  }
#endif

 private:
  static constexpr std::size_t kEventQueueSize = 1000;
  static constexpr SampleTime kNothingSent = std::numeric_limits<SampleTime>::min();
  /// From send() to the air, for a live burst without a timestamp.
  static constexpr double kUntimedLatencyS = 1e-3;
  /// Spares a thread in recv_async_msg a wake-up for each packet of a short lead.
  static constexpr std::chrono::milliseconds kUnderflowPollInterval{5};
  /// A program whose receiver has stopped needs two packets before it sends again. In lockstep its
  /// peers must be free to run that far, or two such programs would wait for each other.
  static constexpr int kResumeSamples = 2 * kMaxPacketSamples + 256;

  struct Event {
    uhd::async_metadata_t message;
    Deadline due;
  };

  /// The delay of both directions' filters and converters is put here. Deadlines do not move.
  StreamTuning at_antennas(StreamTuning tuning) const {
    tuning.end.oscillator.zero_air_s += node_->settings().model.tx_to_rx_s;
    return tuning;
  }
  SampleTime sample_from(double air_s) const {
    return static_cast<SampleTime>(std::ceil(end_.sample_at(air_s)));
  }
  SampleTime present_sample() const { return sample_from(node_->air().now_s()); }
  Deadline wall_time_of(SampleTime sample) const {
    return node_->air().wall_time(end_.air_s_of(sample));
  }

  TransmitFrontEnd make_front_end() const {
    return {node_->settings().impairments, end_, node_->front_end_random(Side::tx)};
  }

  void follow_tuning() {
    const StreamTuning now = tuning();
    writer_.describe(at_antennas(now));
    if (now.end.rate_hz == end_.rate_hz) return;
    const std::lock_guard lock(mutex_);
    end_ = now.end;
    front_end_ = make_front_end();
    in_burst_ = false;
    next_ = kNothingSent;
  }

  /// When a packet goes on the air; empty if it is late. As on a USRP, a timestamp counts only
  /// while the radio is idle: at the start of a burst, and after an error.
  std::optional<SampleTime> place_packet(std::optional<SampleTime> time) {
    const std::lock_guard lock(mutex_);
    notice_underflow();
    if (in_burst_) return next_;
    const bool live = node_->air().is_live();
    if (!time) {
      return std::max(next_, sample_from(node_->air().now_s() + (live ? kUntimedLatencyS : 0)));
    }
    const SampleTime present = present_sample();
    const bool aligned = !uses_unaligned_board();
    if (aligned && *time >= next_ && (!live || *time >= present)) return time;
    post(uhd::async_metadata_t::EVENT_CODE_TIME_ERROR, std::max(present, next_));
    return std::nullopt;
  }

  /// Drops a packet that an injected fault touches, with the messages that a USRP would give.
  bool lose_to_fault(SampleRange packet) {
    const double resume_s = kResumeSamples / end_.rate_hz;
    const Fault fault = outages_.next(end_.air_s_of(packet.first) - resume_s);
    if (end_.air_s_of(packet.end) <= fault.start_s) return false;
    Fault last = fault;
    for (Fault next = fault; next.start_s <= last.end_s + resume_s;
         next = outages_.find(last.end_s)) {
      last = next;
    }
    writer_.settle_until(sample_from(last.end_s + resume_s));

    const std::lock_guard lock(mutex_);
    if (std::exchange(in_burst_, false)) post(uhd::async_metadata_t::EVENT_CODE_UNDERFLOW, next_);
    if (fault.kind != FaultKind::underflow) {
      post(uhd::async_metadata_t::EVENT_CODE_TIME_ERROR, packet.first);
    }
    next_ = packet.end;
    return true;
  }

  void write_impaired(const buffs_type& buffers, std::size_t offset, SampleRange samples) {
    const Signals planar = planar_.view().slice(0, samples.size());
    for (int antenna = 0; antenna < planar.channels; ++antenna) {
      format_.read(buffers[antenna], offset, planar[antenna]);
    }
    front_end_.apply(samples.first, planar);
    writer_.write(samples.size(), [&](int antenna, int first, std::span<WireSample> part) {
      format_.pack(planar[antenna].slice(first, static_cast<int>(part.size())), part);
    });
  }

  bool write_packet(const buffs_type& buffers, std::size_t offset, SampleRange samples,
                    double timeout_s) {
    if (!writer_.make_room(samples, deadline_after(timeout_s))) return false;
    if (front_end_.is_ideal()) {
      writer_.write(samples.size(), [&](int antenna, int first, std::span<WireSample> part) {
        format_.read(buffers[antenna], offset + first, part);
      });
    } else {
      write_impaired(buffers, offset, samples);
    }
    if (!node_->has_streamer(Side::rx)) node_->air().advance_to(end_.air_s_of(samples.end));

    const std::lock_guard lock(mutex_);
    notice_underflow();  // The thread may have stalled since it placed the packet.
    next_ = samples.end;
    if (!std::exchange(in_burst_, true)) changed_.notify_all();
    return true;
  }

  void end_burst(bool acknowledge) {
    writer_.fall_silent();
    const std::lock_guard lock(mutex_);
    notice_underflow();
    in_burst_ = false;
    if (acknowledge) {
      post(uhd::async_metadata_t::EVENT_CODE_BURST_ACK, std::max(next_, present_sample()));
    }
  }

  /// No thread stands for the radio, so whoever takes the lock looks whether it has run dry.
  void notice_underflow() {
    if (!in_burst_ || !node_->air().is_live() || present_sample() <= next_) return;
    in_burst_ = false;
    post(uhd::async_metadata_t::EVENT_CODE_UNDERFLOW, next_);
  }

  void post(uhd::async_metadata_t::event_code_t code, SampleTime sample) {
    Event event{.message = {}, .due = node_->air().is_live() ? wall_time_of(sample) : Deadline()};
    event.message.has_time_spec = true;
    event.message.time_spec = node_->time_of(sample, end_.rate_hz);
    event.message.event_code = code;
    for (; event.message.channel < get_num_channels(); ++event.message.channel) {
      events_.push_back(event);  // A full queue loses its oldest.
    }
    changed_.notify_all();
  }

  RingWriter writer_;
  std::optional<SampleTime> held_start_;  ///< From a start of burst that had no samples.

  std::mutex mutex_;  ///< Between send() and recv_async_msg(). It is never held across a wait.
  std::condition_variable changed_;
  RadioEnd end_;
  bool in_burst_ = false;
  SampleTime next_ = kNothingSent;  ///< The end of what has been sent.
  boost::circular_buffer<Event> events_{kEventQueueSize};

  // The sending thread's own.
  TransmitFrontEnd front_end_;
  SignalBuffer planar_;
  FaultTrack outages_;
};

}  // namespace

uhd::tx_streamer::sptr make_tx_streamer(std::shared_ptr<Node> node, const StreamRequest& request) {
  return std::make_shared<TxStreamer>(std::move(node), request);
}

}  // namespace utralab
