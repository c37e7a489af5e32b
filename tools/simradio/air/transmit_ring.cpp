#include "tools/simradio/air/transmit_ring.h"

#include <algorithm>
#include <limits>

namespace utralab {

SampleRange TransmitRing::held() const {
  // Reading first_ on both sides keeps a concurrent restart() from pairing it with a foreign end_.
  const SampleTime first = first_;
  const SampleTime end = end_;
  if (first > end || first_ != first) return {end, end};
  return {std::max(first, end - kSamples), end};
}

std::span<std::byte> TransmitRing::storage(int antennas) {
  return std::as_writable_bytes(std::span(samples_).first(antennas));
}

void TransmitRing::restart(SampleTime first) {
  first_ = std::numeric_limits<SampleTime>::max();
  end_ = first;
  first_ = first;
}

bool TransmitRing::read(SampleTime first, Signals out) const {
  const SampleRange all = held();
  const SampleRange found{std::max(first, all.first), std::min(first + out.size, all.end)};
  if (found.end <= found.first) return false;
  if (found.size() < out.size) out.clear();
  const Signals filled = out.slice(static_cast<int>(found.first - first), found.size());
  for (int antenna = 0; antenna < out.channels; ++antenna) {
    for_each_part(found, [&](int offset, int index, int size) {
      unpack_samples(std::span(samples_[antenna]).subspan(index, size),
                     filled[antenna].slice(offset, size));
    });
  }
  return true;
}

}  // namespace utralab
