#include "tools/simradio/air/ring_writer.h"

#include <algorithm>
#include <utility>

namespace utralab {
namespace {

/// How long a live sample stays after its time. The margin covers the latest path, and a receiver
/// that is just within its buffer.
constexpr int kKeptSamples = TransmitRing::kReceiveBufferSamples + (1 << 14);

}  // namespace

RingWriter::RingWriter(Air& air, const StreamTuning& transmission)
    : air_(air), seat_(air.own_seat()), transmission_(transmission) {
  air.reserve_ring(transmission.end.antennas);
  seat_.ring.restart(0);
  seat_.transmission.store(transmission);
  if (!air.is_live()) seat_.sent.set(air.now_s());
}

void RingWriter::describe(const StreamTuning& transmission) {
  if (transmission == transmission_) return;
  if (transmission.end.rate_hz != transmission_.end.rate_hz) seat_.ring.restart(0);
  transmission_ = transmission;
  seat_.transmission.store(transmission);
}

void RingWriter::fall_silent() {
  silent_ = true;
  seat_.sent.set(kForever);
}

void RingWriter::settle_until(SampleTime sample) {
  if (air_.is_live()) return;
  const double air_s = transmission_.end.air_s_of(sample);
  if (std::exchange(silent_, false)) {
    seat_.sent.set(air_s);
  } else {
    seat_.sent.raise(air_s);
  }
}

void RingWriter::append_silence(int count) {
  seat_.ring.append(transmission_.end.antennas, count, [](int, int, std::span<WireSample> gap) {
    std::ranges::fill(gap, WireSample{});
  });
}

bool RingWriter::wait_until_read(SampleTime end, Deadline deadline) {
  const RadioEnd& own = transmission_.end;
  return air_.wait_for_receivers(own.air_s_of(end), kKeptSamples / own.rate_hz, deadline);
}

bool RingWriter::make_room(SampleRange samples, Deadline deadline) {
  TransmitRing& ring = seat_.ring;
  const SampleRange held = ring.held();
  const bool continues = held.size() > 0 && samples.first == held.end;
  if (!continues) {
    settle_until(samples.first);
    if (held.size() == 0 || wait_until_read(held.end, WallClock::now())) {
      ring.restart(samples.first);
      return true;
    }
  }
  const SampleTime overwritten_end = std::min(samples.end - TransmitRing::kSamples, held.end);
  // A live burst may not run on into the receivers' share, even while that is empty: it would then
  // stall for as long as that share lasts.
  const SampleTime free_end = held.first - (air_.is_live() ? kKeptSamples : 0);
  if (overwritten_end > free_end && !wait_until_read(overwritten_end, deadline)) return false;
  if (overwritten_end == held.end) {
    ring.restart(samples.first);
  } else if (!continues) {
    append_silence(static_cast<int>(samples.first - held.end));
  }
  return true;
}

}  // namespace utralab
