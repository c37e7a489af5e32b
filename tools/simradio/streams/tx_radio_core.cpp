#include "tools/simradio/streams/tx_radio_core.h"

#include <algorithm>
#include <cmath>
#include <uhd/utils/log.hpp>
#include <utility>

namespace utralab {
namespace {

using Message = uhd::async_metadata_t;

/// From send() to the air, for a live burst without a timestamp.
constexpr double kUntimedLatencyS = 1e-3;
/// Spares a thread in next_message() a wake-up for each packet of a short lead.
constexpr std::chrono::milliseconds kUnderflowPollInterval{5};

/// UHD's drivers print one for each message.
void print_letter(TxRadioCore::Code code) {
  if (code == Message::EVENT_CODE_BURST_ACK) return;
  const char* letter = code == Message::EVENT_CODE_UNDERFLOW ? "U" : "S";
  UHD_LOG_FASTPATH(code == Message::EVENT_CODE_TIME_ERROR ? "L" : letter)
}

}  // namespace

TxRadioCore::TxRadioCore(Node& node, const RadioEnd& end)
    : node_(node),
      jitter_seed_(Random(node.settings().channel.seed, "transmit jitter", end.id).next()),
      end_(end) {}

void TxRadioCore::change_rate(const RadioEnd& end) {
  const std::lock_guard lock(mutex_);
  end_ = end;
  transmitting_ = duc_in_burst_ = false;
  next_ = last_arrival_ = kNever;
}

SampleTime TxRadioCore::sample_from(double air_s) const {
  return std::isinf(air_s) ? kNever : static_cast<SampleTime>(std::ceil(end_.sample_at(air_s)));
}

// In lockstep a node without a receiver has the time of what it last sent, so it cannot be late.
SampleTime TxRadioCore::arrival_sample(SampleTime packet_key) {
  const DeviceSettings& settings = node_.settings();
  double air_s = node_.transmission_lost_until_s();
  if (settings.keeps_deadlines() && (node_.air().is_live() || node_.has_streamer(Side::rx))) {
    air_s = std::max(
        air_s, node_.air().now_s() + settings.transport.packet_delay_s(jitter_seed_, packet_key));
  }
  return last_arrival_ = std::max(last_arrival_, sample_from(air_s));
}

SampleTime TxRadioCore::free_sample() {
  const std::lock_guard lock(mutex_);
  return std::max(last_arrival_, next_);
}

TxRadioCore::Placement TxRadioCore::place(std::optional<SampleTime> time, int size,
                                          bool boards_aligned) {
  const bool has_duc = node_.settings().model.has_duc;
  if (duc_in_burst_) time = duc_time_;
  last_was_timed_ = time.has_value();
  const std::lock_guard lock(mutex_);
  const SampleTime arrival = arrival_sample(time.value_or(next_));
  notice_underflow(arrival);
  if (transmitting_) return {{next_, next_ + size}};
  const SampleTime earliest = std::max(arrival, next_);
  if (!time) {
    const double latency_s = node_.air().is_live() ? kUntimedLatencyS : 0;
    const SampleTime first = std::max(earliest, sample_from(node_.air().now_s() + latency_s));
    return {{first, first + size}};
  }
  const SampleRange packet{*time, *time + size};
  if (boards_aligned && *time >= earliest) return {packet};

  if (!has_duc) {
    post(Message::EVENT_CODE_TIME_ERROR, std::max(present_sample(), earliest));
    return {packet, true};
  }
  // The DUC makes as many packets of this one as it interpolates. The radio drops a word in a tick,
  // which is as fast as it sends, so each of them is as late as the first, and so is the next.
  const int pieces = std::min(node_.tuning(Side::tx).ticks_per_sample, size);
  for (int piece = 0; piece < pieces; ++piece) {
    post(Message::EVENT_CODE_TIME_ERROR, earliest + piece * size / pieces);
  }
  next_ = earliest + size;
  return {packet, true};
}

void TxRadioCore::count_in_duc(const Placement& placement) {
  if (!node_.settings().model.has_duc) return;
  duc_in_burst_ = true;
  duc_time_ = last_was_timed_ ? std::optional(placement.packet.end) : std::nullopt;
}

void TxRadioCore::note_sent(const Placement& placement) {
  count_in_duc(placement);
  const std::lock_guard lock(mutex_);
  // The thread may have stalled since it placed the packet.
  if (node_.air().is_live()) notice_underflow(present_sample());
  next_ = placement.packet.end;
  if (!std::exchange(transmitting_, true)) changed_.notify_all();
}

void TxRadioCore::note_late(const Placement& placement) { count_in_duc(placement); }

void TxRadioCore::note_outage(const Placement& placement, bool is_late) {
  count_in_duc(placement);
  const std::lock_guard lock(mutex_);
  if (std::exchange(transmitting_, false)) post(Message::EVENT_CODE_UNDERFLOW, next_);
  if (is_late) post(Message::EVENT_CODE_TIME_ERROR, placement.packet.first);
  next_ = placement.packet.end;
}

void TxRadioCore::report_lost_packet(int channel) {
  const std::lock_guard lock(mutex_);
  post(node_.settings().model.has_ad9361 ? Message::EVENT_CODE_SEQ_ERROR_IN_BURST
                                         : Message::EVENT_CODE_SEQ_ERROR,
       present_sample(), channel);
}

void TxRadioCore::end_burst(bool acknowledge, bool pads) {
  duc_in_burst_ = false;
  const std::lock_guard lock(mutex_);
  notice_underflow(arrival_sample(next_));
  if (std::exchange(transmitting_, false) && pads && node_.settings().model.poses()) ++next_;
  if (acknowledge) post(Message::EVENT_CODE_BURST_ACK, std::max(next_, present_sample()));
}

bool TxRadioCore::next_message(Message& message, double timeout_s) {
  const bool live = node_.air().is_live();
  const Deadline deadline = deadline_after(timeout_s);
  std::unique_lock lock(mutex_);
  while (true) {
    if (live) notice_underflow(present_sample());
    const Deadline now = WallClock::now();
    if (!events_.empty() && events_.front().due <= now) {
      message = events_.front().message;
      events_.pop_front();
      return true;
    }
    if (now >= deadline) return false;
    Deadline wake = events_.empty() ? deadline : std::min(deadline, events_.front().due);
    if (transmitting_ && live) {
      const Deadline dry = node_.air().wall_time(end_.air_s_of(next_));
      wake = std::min(wake, std::max(dry, now + kUnderflowPollInterval));
    }
    changed_.wait_until(lock, wake);
  }
}

/// No thread stands for the radio, so whoever takes the lock looks whether it has run dry.
void TxRadioCore::notice_underflow(SampleTime now) {
  if (!transmitting_ || now <= next_) return;
  transmitting_ = false;
  post(Message::EVENT_CODE_UNDERFLOW, next_);
}

void TxRadioCore::post(Code code, SampleTime sample, std::optional<int> only_channel) {
  const double heard_s = end_.air_s_of(sample) + node_.settings().transport.delay_s;
  Event event{.message = {},
              .due = node_.air().is_live() ? node_.air().wall_time(heard_s) : Deadline()};
  event.message.has_time_spec = code != Message::EVENT_CODE_SEQ_ERROR;
  if (event.message.has_time_spec) event.message.time_spec = node_.time_of(sample, end_.rate_hz);
  event.message.event_code = code;
  for (int channel = 0; channel < end_.antennas; ++channel) {
    if (only_channel.value_or(channel) != channel) continue;
    event.message.channel = channel;
    events_.push_back(event);  // A full queue loses its oldest.
    if (node_.settings().model.poses()) print_letter(code);
  }
  changed_.notify_all();
}

}  // namespace utralab
