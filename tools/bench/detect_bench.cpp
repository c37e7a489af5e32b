// The detectors of code re-use, on half a slot of the study's 20 codes.
#include <algorithm>
#include <memory>

#include "common/base/air_time.h"
#include "tools/bench/bench_signals.h"
#include "tools/bench/kernel.h"
#include "ue/detect/stream_detector.h"

namespace utralab {
namespace {

constexpr int kReusedCodes = 20;
constexpr int kReuseFactor = 32;
constexpr int kHalfSlotVectors = kReusedCodes * kSlotChips / 2 / kReuseFactor;

struct DetectorRun {
  /// A random channel with no noise, so that the result can be checked.
  DetectorRun(DetectorKind kind, int streams, Modulation of_streams)
      : detector(kind),
        modulation(of_streams),
        bits(streams * kHalfSlotVectors * bits_per_symbol(of_streams)),
        despread(streams, kHalfSlotVectors),
        soft(bits.size()) {
    Random random(1, "streams");
    WeightMatrix gain{};
    for (int antenna = 0; antenna < streams; ++antenna) {
      Weights paths;
      for (Complex& path : paths) path = 100.0F * random.complex_normal();
      for (int i = 0; i < streams * streams; ++i) {
        gain[i / streams][i % streams] += std::conj(paths[i / streams]) * paths[i % streams];
      }
    }
    const StreamBeams beams = antenna_beams(streams, 0.04F, stream_amplitudes(streams, 0));
    channel = stream_channel(gain, streams, kReuseFactor, beams);

    for (Bit& bit : bits) bit = random.next() & 1;
    SignalBuffer symbols(1, streams * kHalfSlotVectors);
    modulate(modulation, bits, symbols[0]);
    for (int port = 0; port < streams; ++port) {
      for (int i = 0; i < symbols.size(); ++i) {
        const Weights& beam = beams.weights[i / kHalfSlotVectors];
        for (int sent = 0; sent < streams; ++sent) {
          despread[port].add(i % kHalfSlotVectors, gain[port][sent] * beam[sent] * symbols[0][i]);
        }
      }
    }
  }

  void detect() { detector.detect(channel, modulation, despread.view(), soft); }

  StreamDetector detector;
  Modulation modulation;
  StreamChannel channel;
  std::vector<Bit> bits;
  SignalBuffer despread;
  std::vector<SoftBit> soft;
};

BenchKernel detector_kernel(const std::string& name, DetectorKind kind, int streams,
                            Modulation modulation) {
  return {.name = "detect/" + name,
          .unit = "vector",
          .items_per_call = kHalfSlotVectors,
          .real_time_items_per_s = kReusedCodes * kChipRateHz / kReuseFactor,
          .setup = [=]() -> BenchJob {
            const auto run = std::make_shared<DetectorRun>(kind, streams, modulation);
            run->detect();
            require_for_bench(
                std::ranges::equal(run->soft, run->bits,
                                   [](SoftBit soft, Bit bit) { return (soft < 0) == (bit != 0); }),
                "the detector finds the bits");
            return [run] { run->detect(); };
          }};
}

std::vector<BenchKernel> detector_kernels() {
  return {
      detector_kernel("ml_2_16qam", DetectorKind::ml, 2, Modulation::qam16),
      detector_kernel("ml_4_qpsk", DetectorKind::ml, 4, Modulation::qpsk),
      detector_kernel("ml_4_8psk", DetectorKind::ml, 4, Modulation::psk8),
      detector_kernel("ml_4_16qam", DetectorKind::ml, 4, Modulation::qam16),
      detector_kernel("ml_4_64qam", DetectorKind::ml, 4, Modulation::qam64),
      detector_kernel("vblast_4_8psk", DetectorKind::vblast, 4, Modulation::psk8),
      detector_kernel("vblast_4_16qam", DetectorKind::vblast, 4, Modulation::qam16),
      detector_kernel("linear_4_16qam", DetectorKind::linear, 4, Modulation::qam16),
  };
}

const BenchArea kDetectorArea(detector_kernels);

}  // namespace
}  // namespace utralab
