// Streams that share a code, through flat Rayleigh fading and a matched filter.
#pragma once

#include <vector>

#include "common/base/random.h"
#include "ue/detect/stream_detector.h"

namespace utralab {

struct StreamLink {
  static constexpr int kSpreadingFactor = 32;

  /// Draws a channel. `snr_db` is Es/N0 at one antenna, of all the streams together.
  StreamLink(Random& random, int stream_count, int antenna_count, float snr_db);

  StreamChannel channel() const { return stream_channel(gain, streams, kSpreadingFactor, beams); }
  void set_amplitudes(const StreamAmplitudes& amplitudes);
  /// From a stream's symbol to an antenna, where the noise has unit power.
  Complex path(int antenna, int stream) const;
  /// Fills `heard` and `despread`. The bits are in the order of the detectors' soft bits.
  void send(Random& random, Modulation modulation, std::span<const Bit> bits);

  int streams;
  int antennas;
  WeightMatrix response{};  ///< [antenna][port], for a chip in noise of unit power.
  WeightMatrix gain{};
  StreamBeams beams;
  SignalBuffer heard;     ///< At the antennas, despread.
  SignalBuffer despread;  ///< As the equaliser gives it.
};

struct CodedStreams {
  int streams = 4;  ///< And as many antennas.
  Modulation modulation = Modulation::qam16;
  double rate = 0.75;
  float snr_db = 0;
  DetectorKind kind = DetectorKind::ml;
  int ml_candidates = StreamDetector::kUsualCandidates;
  bool weighted = false;  ///< With the powers that the UE would choose.
  int frames = 200;
};

/// One punctured turbo block, interleaved over the streams of 160 vectors, for each draw of the
/// channel. Every call sees the same channels and noise.
double frame_error_rate(const CodedStreams& setup);

}  // namespace utralab
