// Soft bits for streams that share a code: the ML and V-BLAST detectors of TR 25.848 6.5.
//
// For each half slot, put its symbols of all the codes, in any order, in one signal for each port:
//
//   despread[port].set(i, GridChannel(code).despread(slot.grids[port], n));
//   const StreamBeams beams = antenna_beams(streams, code_power, amplitudes);
//   detector.detect(stream_channel(slot.gains[half], slot.ports(), 32, beams), modulation,
//                   despread, soft);
#pragma once

#include <span>
#include <vector>

#include "common/phy/transport/modulation.h"
#include "ue/detect/stream_channel.h"

namespace utralab {

enum class DetectorKind {
  ml,            ///< Max-log maximum likelihood.
  vblast,        ///< MMSE with soft cancellation, the best stream first.
  vblast_fixed,  ///< The same in the order 0, 1, 2, 3, which choose_stream_powers() takes.
  linear,        ///< MMSE alone, for a UE that cannot cancel.
};

/// Only the constructor allocates. It keeps nothing from call to call; each thread needs its own.
class StreamDetector {
 public:
  /// With so many, ML is exact for two streams, and for four of QPSK.
  static constexpr int kUsualCandidates = 64;

  /// ML searches a few trees (ml_search.h), each with up to `ml_candidates` leaves.
  explicit StreamDetector(DetectorKind kind, int ml_candidates = kUsualCandidates);

  /// For 1 to 4 streams. `despread` has a channel for each port, of any size. Bit b of stream s in
  /// its element i goes to soft[(s * despread.size + i) * bits_per_symbol(modulation) + b], with
  /// the order and the scale of demodulate().
  void detect(const StreamChannel& channel, Modulation modulation, ConstSignals despread,
              std::span<SoftBit> soft);

 private:
  struct Plan;

  void estimate(const Plan& plan, ConstSignals despread);
  void detect_in_turn(const Plan& plan, int size, SoftBit* soft, int stream_stride);

  DetectorKind kind_;
  int ml_candidates_;
  SignalBuffer estimates_;
  SignalBuffer covariance_;
  SignalBuffer matched_;
  std::vector<float> gains_;
  std::vector<float> variances_;
};

/// Each stream's SINR in this detector, if every cancellation is right. ML counts as vblast.
std::array<float, kMaxStreams> stream_sinrs(const StreamChannel& channel, DetectorKind kind);

}  // namespace utralab
