#include "tools/simradio/streams/host_format.h"

#include <algorithm>
#include <array>

#include "tools/channel/setting_text.h"

namespace utralab {
namespace {

constexpr std::array<std::string_view, 3> kHostFormatNames{"fc32", "sc16", "fc64"};

}  // namespace

HostFormat::HostFormat(std::string_view cpu_format)
    : kind_{choice_from_text("cpu_format", cpu_format, kHostFormatNames)},
      scratch_(kMaxPacketSamples),
      wire_(kMaxPacketSamples) {}

void HostFormat::read(const void* buffer, std::size_t first, std::span<WireSample> out) {
  switch (kind_) {
    case Kind::fc32:
      pack_samples({static_cast<const Complex*>(buffer) + first, out.size()}, out);
      break;
    case Kind::sc16:
      std::copy_n(static_cast<const WireSample*>(buffer) + first, out.size(), out.begin());
      break;
    case Kind::fc64:
      std::copy_n(static_cast<const std::complex<double>*>(buffer) + first, out.size(),
                  scratch_.begin());
      pack_samples({scratch_.data(), out.size()}, out);
      break;
  }
}

void HostFormat::read(const void* buffer, std::size_t first, Signal out) {
  const std::span<WireSample> wire = std::span(wire_).first(out.size);
  read(buffer, first, wire);
  unpack_samples(wire, out);
}

void HostFormat::pack(ConstSignal in, std::span<WireSample> out) {
  const std::span<Complex> scratch = std::span(scratch_).first(in.size);
  interleave_samples(in, 1, scratch);
  pack_samples(scratch, out);
}

void HostFormat::write(ConstSignal in, float gain, void* buffer, std::size_t first) {
  const std::span<Complex> scratch = std::span(scratch_).first(in.size);
  switch (kind_) {
    case Kind::fc32:
      interleave_samples(in, gain, {static_cast<Complex*>(buffer) + first, scratch.size()});
      break;
    case Kind::sc16:
      interleave_samples(in, gain, scratch);
      pack_samples(scratch, {static_cast<WireSample*>(buffer) + first, scratch.size()});
      break;
    case Kind::fc64:
      interleave_samples(in, gain, scratch);
      std::ranges::copy(scratch, static_cast<std::complex<double>*>(buffer) + first);
      break;
  }
}

}  // namespace utralab
