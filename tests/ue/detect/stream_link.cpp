#include "tests/ue/detect/stream_link.h"

#include "tests/ue/punctured_turbo_code.h"

namespace utralab {
namespace {

constexpr float kStreamCodePower = 0.04F;

}  // namespace

StreamLink::StreamLink(Random& random, int stream_count, int antenna_count, float snr_db)
    : streams(stream_count), antennas(antenna_count) {
  const float amplitude = std::sqrt(power_from_db(snr_db) / kSpreadingFactor / kStreamCodePower);
  for (int antenna = 0; antenna < antennas; ++antenna) {
    Weights& row = response[antenna];
    for (int port = 0; port < streams; ++port) row[port] = amplitude * random.complex_normal();
    for (int a = 0; a < streams; ++a) {
      for (int b = 0; b < streams; ++b) gain[a][b] += std::conj(row[a]) * row[b];
    }
  }
  set_amplitudes(stream_amplitudes(streams, 0));
}

void StreamLink::set_amplitudes(const StreamAmplitudes& amplitudes) {
  beams = antenna_beams(streams, kStreamCodePower, amplitudes);
}

Complex StreamLink::path(int antenna, int stream) const {
  Complex sum;
  for (int port = 0; port < streams; ++port) {
    sum += response[antenna][port] * beams.weights[stream][port];
  }
  return sum * std::sqrt(float{kSpreadingFactor});
}

void StreamLink::send(Random& random, Modulation modulation, std::span<const Bit> bits) {
  const int stream_bits = static_cast<int>(bits.size()) / streams;
  const int size = stream_bits / bits_per_symbol(modulation);
  SignalBuffer symbols(streams, size);
  for (int stream = 0; stream < streams; ++stream) {
    modulate(modulation, bits.subspan(stream * stream_bits, stream_bits), symbols[stream]);
  }
  heard = SignalBuffer(antennas, size);
  despread = SignalBuffer(streams, size);
  for (int antenna = 0; antenna < antennas; ++antenna) {
    for (int i = 0; i < size; ++i) heard[antenna].set(i, random.complex_normal());
    for (int stream = 0; stream < streams; ++stream) {
      const Complex factor = path(antenna, stream);
      for (int i = 0; i < size; ++i) heard[antenna].add(i, factor * symbols[stream][i]);
    }
    for (int port = 0; port < streams; ++port) {
      const Complex factor =
          std::conj(response[antenna][port]) / std::sqrt(float{kSpreadingFactor});
      for (int i = 0; i < size; ++i) despread[port].add(i, factor * heard[antenna][i]);
    }
  }
}

double frame_error_rate(const CodedStreams& setup) {
  constexpr int kVectors = 160;
  const int sent_bits = kVectors * setup.streams * bits_per_symbol(setup.modulation);
  PuncturedTurboCode code(sent_bits, setup.rate);
  StreamDetector detector(setup.kind, setup.ml_candidates);
  std::vector<SoftBit> soft(sent_bits);
  int errors = 0;
  for (int frame = 0; frame < setup.frames; ++frame) {
    Random random(1, "frame", frame);
    StreamLink link(random, setup.streams, setup.streams, setup.snr_db);
    if (setup.weighted) {
      const bool cancels = setup.kind != DetectorKind::linear;
      link.set_amplitudes(stream_amplitudes(
          setup.streams, choose_stream_powers(setup.streams, link.channel().gram, cancels)));
    }
    const std::vector<Bit> block = random_block(random, code.block_bits());
    link.send(random, setup.modulation, code.encode(block));
    detector.detect(link.channel(), setup.modulation, link.despread.view(), soft);
    errors += code.decode(soft) != block ? 1 : 0;
  }
  return static_cast<double>(errors) / setup.frames;
}

}  // namespace utralab
