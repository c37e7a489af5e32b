#include "common/radio/usrp/uhd_receiver.h"

#include <algorithm>
#include <cmath>

namespace utralab {
namespace {

using RxMetadata = uhd::rx_metadata_t;

/// For a command to reach every channel. It doubles whenever one has come too late.
constexpr SampleTime kFirstStartNoticeSamples = 5 * kFrameSamples;
constexpr SampleTime kLongestStartNoticeSamples = 80 * kFrameSamples;
/// A stream that lies half-way between two samples must not be rounded now up and now down.
constexpr double kSameStreamSamples = 0.75;
constexpr int kTimeoutsInOneCall = 4;

}  // namespace

UhdReceiver::UhdReceiver(TunedUsrp& device, DeviceClock& clock, int antennas)
    : usrp_(device.usrp),
      stream_(std::move(device.rx)),
      clock_(clock),
      antennas_(antennas),
      start_notice_samples_(kFirstStartNoticeSamples) {}

void UhdReceiver::start() {
  if (next_ > 0) {  // What an earlier run has left on the way.
    AntennaBuffers unread{};
    unread.fill(dropped_.data());
    RxMetadata metadata;
    while (stream_->recv({reinterpret_cast<void**>(unread.data()), stream_->get_num_channels()},
                         dropped_.size(), metadata, kStreamTimeoutS) > 0) {
    }
  }
  next_ = 0;
  clock_.rename(clock_.now() + start_notice_samples_, 0);
  command_start(0);
}

void UhdReceiver::stop() {
  if (stream_) stream_->issue_stream_cmd(uhd::stream_cmd_t::STREAM_MODE_STOP_CONTINUOUS);
}

void UhdReceiver::command_start(SampleTime sample) {
  uhd::stream_cmd_t command(uhd::stream_cmd_t::STREAM_MODE_START_CONTINUOUS);
  command.stream_now = false;
  command.time_spec = clock_.time_of(sample);
  stream_->issue_stream_cmd(command);
  started_at_ = sample;
}

Radio::Received UhdReceiver::receive(const AntennaBuffers& buffers, int max_count) {
  for (int timeouts = 0; timeouts < kTimeoutsInOneCall; ++timeouts) {
    if (const auto received = receive_once(buffers, max_count)) return *received;
  }
  return {};
}

/// Empty after a timeout.
std::optional<Radio::Received> UhdReceiver::receive_once(const AntennaBuffers& buffers,
                                                         int max_count) {
  std::array<void*, kMaxAntennas> pointers{};
  for (int i = 0; i < kMaxAntennas; ++i) pointers[i] = i < antennas_ ? buffers[i] : dropped_.data();
  RxMetadata metadata;
  const std::size_t count =
      stream_->recv({pointers.data(), stream_->get_num_channels()},
                    std::min(max_count, kBlockSamples), metadata, kStreamTimeoutS);
  Radio::Received received;
  if (count > 0) received = place(metadata.time_spec, static_cast<int>(count));
  if (received.count > 0) {
    failing_since_.reset();
    watchdog_.note_progress();
    if (received.first >= started_at_) start_notice_samples_ = kFirstStartNoticeSamples;
    return received;
  }
  const bool came_late = metadata.error_code == RxMetadata::ERROR_CODE_LATE_COMMAND;
  // Once samples have come, a late command is UHD's own, after an overflow.
  if (came_late && next_ <= started_at_) {
    start_notice_samples_ = std::min(2 * start_notice_samples_, kLongestStartNoticeSamples);
  }
  const bool timed_out = metadata.error_code == RxMetadata::ERROR_CODE_TIMEOUT;
  if (!failing_since_) failing_since_ = WallClock::now();
  // Asking for the time takes a round trip, which a lost packet is not worth.
  const std::chrono::duration<double> failing = WallClock::now() - *failing_since_;
  if (came_late || ((timed_out || failing.count() > kStreamTimeoutS) && is_stuck())) {
    restart();
    return Radio::Received{.event = Radio::RxEvent::restart};
  }
  if (timed_out) return std::nullopt;
  if (metadata.out_of_sequence) received.event = Radio::RxEvent::lost_packet;
  return received;
}

Radio::Received UhdReceiver::place(const uhd::time_spec_t& time, int count) {
  const double ahead = clock_.position_at(time) - static_cast<double>(next_);
  if (ahead <= -kSameStreamSamples) return {.event = Radio::RxEvent::discarded};
  const SampleTime first = next_ + (ahead < kSameStreamSamples ? 0 : std::llround(ahead));
  next_ = first + count;
  return {first, count};
}

bool UhdReceiver::is_stuck() {
  const SampleTime now = clock_.now();
  return watchdog_.is_stuck(now, started_at_) || now < next_ - start_notice_samples_;
}

void UhdReceiver::restart() {
  stop();
  if (watchdog_.note_restart()) {
    const auto channels = static_cast<int>(stream_->get_num_channels());
    stream_.reset();
    stream_ = usrp_->get_rx_stream(stream_args_for(channels));
  }
  SampleTime now = clock_.now();
  if (now < next_ - start_notice_samples_) {  // The device's time has been set back.
    const std::chrono::duration<double> lost =
        WallClock::now() - failing_since_.value_or(WallClock::now());
    const SampleTime present = next_ + std::llround(lost.count() * kSampleRateHz);
    clock_.rename(std::exchange(now, present), present);
  }
  command_start(now + start_notice_samples_);
  failing_since_.reset();
}

}  // namespace utralab
