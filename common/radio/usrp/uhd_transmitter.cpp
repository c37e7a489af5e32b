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
/// Late reports with no pause of the first length, for the second, mean that the count is wrong.
constexpr int kLatePauseSamples = 4 * kSlotSamples;
constexpr int kLongestLateRunSamples = 5 * kFrameSamples;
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
      pause_until_(kLongAgo),
      late_until_(kLongAgo) {}

int UhdTransmitter::send(const AntennaBuffers& buffers, int count, SampleTime first) {
  count = std::min(count, kBlockSamples);
  uhd::tx_metadata_t metadata;
  metadata.has_time_spec = true;
  metadata.time_spec = clock_.time_of(first - advance_samples_);
  if (in_burst_ && metadata.time_spec != next_time_) break_burst(TxFault::Kind::burst_ended);
  if (first < pause_until_ && first >= next_) {
    return static_cast<int>(std::min<SampleTime>(count, pause_until_ - first));
  }
  metadata.start_of_burst = !in_burst_;
  const int sent =
      send_packets(aligner_ ? aligner_->filter(buffers, count, first) : buffers, count, metadata);
  if (aligner_) aligner_->consume(sent);
  if (sent == 0) {
    restart_if_stuck(first);
    return 0;
  }
  in_burst_ = true;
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
  pause_until_ = late_until_ = kLongAgo;
}

void UhdTransmitter::break_burst(TxFault::Kind cause) {
  end_burst();
  pause_until_ = next_ + kBurstPauseSamples;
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

void UhdTransmitter::watch_lateness() {
  if (next_ - late_until_ > kLatePauseSamples) late_since_ = next_;
  late_until_ = next_;
  if (!in_burst_ || late_until_ - late_since_ < kLongestLateRunSamples) return;
  late_since_ = next_;
  break_burst(TxFault::Kind::restart);
}

std::optional<TxFault> UhdTransmitter::next_fault() {
  for (AsyncMessage message; own_faults_.empty() && stream_->recv_async_msg(message, 0);) {
    const SampleTime time =
        message.has_time_spec ? clock_.sample_at(message.time_spec) + advance_samples_ : next_;
    switch (message.event_code) {
      case AsyncMessage::EVENT_CODE_TIME_ERROR:
        watch_lateness();
        return TxFault{TxFault::Kind::late_packet, time};
      case AsyncMessage::EVENT_CODE_UNDERFLOW:
      case AsyncMessage::EVENT_CODE_UNDERFLOW_IN_PACKET:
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
