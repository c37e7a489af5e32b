#include "tools/emulator/analog/air_sender.h"

#include <sys/mman.h>

#include "tools/emulator/wire/chdr.h"
#include "tools/simradio/air/air_receiver.h"

namespace utralab::emulator {
namespace {

constexpr int kLongestPacketSamples = 2 * kMaxPacketWords;

}  // namespace

AirSender::AirSender(Node& node, const Timekeeper& clock)
    : node_(node),
      clock_(clock),
      id_(node.stream_tuning(Side::tx, {}).end.id),
      planar_(kMaxAntennas, kLongestPacketSamples),
      interleaved_(kLongestPacketSamples),
      packed_(kLongestPacketSamples) {}

/// The ring's memory takes milliseconds to get, which the first burst must not wait for.
void AirSender::use_channels(int count) {
  if (count <= channels_) return;
  channels_ = count;
  sent_until_s_ = -kForever;
  writer_.emplace(node_.air(), StreamTuning{.end = {.oscillator = {}, .antennas = count}});
  const std::span<std::byte> ring = node_.air().own_seat().ring.storage(count);
  madvise(ring.data(), ring.size(), MADV_POPULATE_WRITE);
}

bool AirSender::transmit(int channel, Tick first, int divider,
                         std::span<const WireSample> samples) {
  const Tick end_tick = first + std::ssize(samples) * divider;
  RadioEnd own = clock_.sample_grid(first, divider);
  own.carrier_hz = tunings_[channel].carrier_hz;
  own.antennas = channels_;
  own.id = id_;
  if (own.carrier_hz <= 0 || own.rate_hz < kMinRateHz || own.rate_hz > kMaxRateHz) return false;
  if (channel == leader_ || leader_until_ < first || channels_ != end_.antennas) {
    leader_ = channel;
    leader_until_ = end_tick;
    describe(own);
  }
  if (own.rate_hz != end_.rate_hz || std::abs(own.carrier_hz - end_.carrier_hz) > kSameCarrierHz) {
    return false;
  }
  const SampleTime sample = std::llround(end_.sample_at(clock_.air_s(first)));
  if (!extend_ring({sample, sample + std::ssize(samples)})) return false;
  sent_until_s_ = clock_.air_s(end_tick);
  if (front_ends_.empty()) {
    write(channel, sample, samples);
  } else {
    write_impaired(channel, sample, samples);
  }
  return true;
}

void AirSender::describe(const RadioEnd& end) {
  StreamTuning transmission{.end = end};
  transmission.end.oscillator.zero_air_s += node_.settings().model.tx_to_rx_s;
  std::ranges::transform(tunings_, transmission.amplitudes.begin(), &ChannelTuning::amplitude);
  if (end.antennas != end_.antennas || end.rate_hz != end_.rate_hz) {
    const TransmitFrontEnd front_end(node_.settings().impairments, end,
                                     node_.front_end_random(Side::tx));
    front_ends_.assign(front_end.is_ideal() ? 0 : end.antennas, front_end);
  }
  writer_->describe(transmission);
  end_ = end;
}

/// With silence, which each channel then writes over. Another may yet start earlier than this one.
bool AirSender::extend_ring(SampleRange range) {
  const SampleRange held = node_.air().own_seat().ring.held();
  if (held.size() > 0 && range.end <= held.end) return true;
  if (held.size() == 0 || range.first > held.end) {
    range.first =
        std::min(range.first, static_cast<SampleTime>(end_.sample_at(node_.air().now_s())));
  }
  if (held.size() > 0) range.first = std::max(range.first, held.end);
  if (!writer_->make_room(range, Deadline())) return false;
  writer_->write(range.size(), [](int, int, std::span<WireSample> part) {
    std::ranges::fill(part, WireSample{});
  });
  return true;
}

void AirSender::run_until(double now_s) {
  if (now_s <= sent_until_s_ || now_s > sent_until_s_ + TransmitRing::kSamples / end_.rate_hz)
    return;
  const auto present = static_cast<SampleTime>(end_.sample_at(now_s));
  extend_ring({present - 1, present});
}

void AirSender::write_impaired(int channel, SampleTime first, std::span<const WireSample> samples) {
  const auto count = static_cast<int>(samples.size());
  const Signals chains = planar_.view().select(0, channel + 1).slice(0, count);
  chains.clear();
  unpack_samples(samples, chains[channel]);
  front_ends_[channel].apply(first, chains);
  interleave_samples(chains[channel], 1, interleaved_);
  pack_samples(std::span(interleaved_).first(count), packed_);
  write(channel, first, std::span(packed_).first(count));
}

void AirSender::write(int channel, SampleTime first, std::span<const WireSample> samples) {
  TransmitRing& ring = node_.air().own_seat().ring;
  const SampleRange range{std::max(first, ring.held().first), first + std::ssize(samples)};
  if (range.end <= range.first) return;
  ring.replace(channel, range, [&](int, int offset, std::span<WireSample> part) {
    std::copy_n(&samples[range.first - first + offset], part.size(), part.begin());
  });
}

}  // namespace utralab::emulator
