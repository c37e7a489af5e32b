#include "common/radio/usrp/uhd_transmitter.h"

#include <algorithm>
#include <limits>
#include <stdexcept>

namespace utralab {
namespace {

using AsyncMessage = uhd::async_metadata_t;

constexpr SampleTime kLongAgo = std::numeric_limits<SampleTime>::min() / 2;
/// Between two bursts: UHD pads the first by a sample, and the radio needs some ticks to go idle.
constexpr int kBurstPauseSamples = 64;
/// The report of an underflow can be lost, and a lag then looks longer than it is. If it really is
/// longer, the next burst is late too, and pauses again.
constexpr int kLongestCatchUpSamples = kFrameSamples / 2;
/// Dropping a packet takes the radio a few ticks more than the packet lasts, 2 in 1024 in UHD 4.3.
constexpr int kDroppedSamplesPerLost = 128;
constexpr int kMostTransmitRestarts = 50;  // Five seconds of timeouts.

std::optional<AntennaAligner> aligner_for(const RadioConfig& config) {
  const std::span<const double> all = config.timing.delays_s;
  const auto delays_s = all.first(std::min<std::size_t>(all.size(), config.tx.antennas));
  if (std::ranges::all_of(delays_s, [](double delay_s) { return delay_s == 0; })) return {};
  return AntennaAligner(config.tx.antennas, delays_s);
}

}  // namespace

UhdTransmitter::UhdTransmitter(TunedUsrp& device, const DeviceClock& clock,
                               const RadioConfig& config)
    : usrp_(device.usrp),
      stream_(std::move(device.tx)),
      clock_(clock),
      antennas_(config.tx.antennas),
      aligner_(aligner_for(config)),
      advance_samples_(config.timing.offset_samples + (aligner_ ? aligner_->latency_samples() : 0)),
      pause_until_(kLongAgo) {}

/// UHD prints a warning for each report that comes when its streamer has gone.
UhdTransmitter::~UhdTransmitter() {
  constexpr double kLastReportS = 0.01;
  for (AsyncMessage message; stream_ && stream_->recv_async_msg(message, kLastReportS);) {
  }
}

int UhdTransmitter::send(const AntennaBuffers& buffers, int count, SampleTime first) {
  count = std::min(count, kBlockSamples);
  if (!is_paused_at(first) && in_burst_ && clock_.time_of(first - advance_samples_) != next_time_) {
    break_burst(TxFault::Kind::burst_ended);
  }
  if (is_paused_at(first))
    return static_cast<int>(std::min<SampleTime>(count, pause_until_ - first));
  const int sent =
      send_at(aligner_ ? aligner_->filter(buffers, count, first) : buffers, count, first);
  if (aligner_) aligner_->consume(sent);
  if (sent == 0) restart_if_stuck(first);
  return sent;
}

int UhdTransmitter::send_at(const AntennaBuffers& buffers, int count, SampleTime first) {
  uhd::tx_metadata_t metadata;
  metadata.start_of_burst = !in_burst_;
  metadata.has_time_spec = true;
  metadata.time_spec = clock_.time_of(first - advance_samples_);
  const int sent = send_packets(buffers, count, metadata);
  if (sent == 0) return 0;
  if (!std::exchange(in_burst_, true)) on_time_until_ = first;
  watchdog_.note_progress();
  next_ = first + sent;
  next_time_ = clock_.time_of(next_ - advance_samples_);
  return sent;
}

int UhdTransmitter::send_packets(const AntennaBuffers& buffers, int count,
                                 const uhd::tx_metadata_t& metadata) {
  std::array<const void*, kMaxAntennas> pointers{};
  for (int i = 0; i < kMaxAntennas; ++i) {
    pointers[i] = i < antennas_ && count > 0 ? buffers[i] : zeros_.data();
  }
  return static_cast<int>(stream_->send({pointers.data(), stream_->get_num_channels()}, count,
                                        metadata, kStreamTimeoutS));
}

void UhdTransmitter::end_burst() {
  if (!std::exchange(in_burst_, false) || !stream_) return;
  uhd::tx_metadata_t metadata;
  metadata.end_of_burst = true;
  send_packets({}, 0, metadata);  // Nothing waits for its ACK, which may never come.
}

void UhdTransmitter::forget_stream() {
  while (stream_ && next_fault()) {
  }
  next_ = 0;
  pause_until_ = kLongAgo;
}

void UhdTransmitter::pause_for(SampleTime samples) {
  if (next_ != pause_until_) pause_from_ = next_;  // Otherwise it prolongs the last pause.
  pause_until_ = next_ + samples;
}

void UhdTransmitter::break_burst(TxFault::Kind cause) {
  end_burst();
  pause_for(kBurstPauseSamples);
  own_faults_.push_back({cause, next_});
}

void UhdTransmitter::restart_if_stuck(SampleTime first) {
  if (!watchdog_.is_stuck(clock_.now(), first)) return;
  const bool reopens = watchdog_.note_restart();
  if (watchdog_.restarts_in_a_row() > kMostTransmitRestarts) {
    throw std::runtime_error("the radio stopped taking samples, and restarts did not help");
  }
  in_burst_ = true;  // The end of the last one may be what the radio did not take.
  break_burst(TxFault::Kind::restart);
  if (!reopens) return;
  const auto channels = static_cast<int>(stream_->get_num_channels());
  stream_.reset();
  stream_ = usrp_->get_tx_stream(stream_args_for(channels));
}

/// The radio was at `late_at` when it came to the first sample that it had not sent. It stays that
/// far behind until it has dropped all that it holds, so an earlier burst would be late as well.
void UhdTransmitter::let_radio_catch_up(SampleTime late_at) {
  if (!in_burst_ || late_at < on_time_until_) return;  // It tells of an earlier burst.
  end_burst();
  const SampleTime lag = std::min<SampleTime>(late_at - on_time_until_, kLongestCatchUpSamples);
  // The host that was so late needs about as long again to catch up itself.
  pause_for(2 * lag + (next_ - on_time_until_) / kDroppedSamplesPerLost + kBurstPauseSamples);
  own_faults_.push_back({TxFault::Kind::late_packet, pause_until_ - kBlockSamples});
  // With its time in hand, the radio knows that nothing comes sooner. Lockstep needs that.
  AntennaBuffers silence{};
  silence.fill(zeros_.data());
  send_at(silence, 1, pause_until_ - 1);
}

std::optional<TxFault> UhdTransmitter::next_fault() {
  for (AsyncMessage message; own_faults_.empty() && stream_->recv_async_msg(message, 0);) {
    const SampleTime time =
        message.has_time_spec ? clock_.sample_at(message.time_spec) + advance_samples_ : next_;
    switch (message.event_code) {
      case AsyncMessage::EVENT_CODE_TIME_ERROR:
        let_radio_catch_up(time);
        return TxFault{TxFault::Kind::late_packet, time};
      case AsyncMessage::EVENT_CODE_UNDERFLOW:
      case AsyncMessage::EVENT_CODE_UNDERFLOW_IN_PACKET:
        on_time_until_ = std::max(on_time_until_, time);
        return TxFault{TxFault::Kind::underflow, time};
      case AsyncMessage::EVENT_CODE_SEQ_ERROR:
      case AsyncMessage::EVENT_CODE_SEQ_ERROR_IN_BURST:
        break_burst(TxFault::Kind::lost_packet);
        break;
      default:
        break;
    }
  }
  if (own_faults_.empty()) return std::nullopt;
  const TxFault fault = own_faults_.front();
  own_faults_.pop_front();
  return fault;
}

}  // namespace utralab
