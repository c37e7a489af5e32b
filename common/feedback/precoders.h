// The four precoders of Release 7 MIMO (TS 25.214 6A.4 and 9), and what each would deliver.
#pragma once

#include <array>

#include "common/phy/physical/antenna_ports.h"

namespace utralab {

inline constexpr int kPrecoders = 4;

/// Two orthogonal beams of unit norm, on the ports.
using BeamsOfTwo = std::array<Weights, 2>;

/// The precoders drive two branches. These are antennas 1 and 2, or of four 1 + 2 and 3 + 4.
inline constexpr BeamsOfTwo kRelease99Branches{Weights{1, 0}, Weights{0, 1}};

/// Branches along two beams, such as eigenbeams, which rounding has left neither orthogonal nor of
/// unit norm. The first must not be zero. If the second adds no direction, a port stands in for it.
BeamsOfTwo orthonormal_branches(const Weights& first, const Weights& second);

/// The precoder whose primary beam is this one's secondary.
constexpr int opposite_precoder(int pci) { return kPrecoders - 1 - pci; }

/// The primary and the secondary block's beams.
BeamsOfTwo precoded_beams(const BeamsOfTwo& branches, int pci);

/// What two beams see of a channel. For two streams x of unit power and this matrix A, the matched
/// outputs are A x plus noise of covariance A.
struct GramOfTwo {
  std::array<float, 2> own{};  ///< Each stream's Es/N0, were it alone.
  Complex cross;               ///< Row 0, column 1.

  /// `gain` is the equaliser's B.
  static GramOfTwo of(const WeightMatrix& gain, const BeamsOfTwo& beams);

  GramOfTwo times(float power) const { return {{power * own[0], power * own[1]}, power * cross}; }
  /// How much of the other stream's symbol is in this one's matched output.
  Complex leak_into(int stream) const { return stream == 0 ? cross : std::conj(cross); }
  /// A stream's Es/N0 behind the linear MMSE detector.
  float beside_other(int stream) const;
};

/// As in HsdschSetup::cqi_of(): the Es/N0, summed over the codes.
struct PrecoderSinrs {
  float alone_db = 0;  ///< One block, with all the power.
  /// Two blocks on 15 codes: the primary one beside the secondary, and the secondary one after the
  /// primary is cancelled.
  std::array<float, 2> together_db{};
};
using SinrsByPrecoder = std::array<PrecoderSinrs, kPrecoders>;

/// `power` is the HS-PDSCH's share of the cell's.
SinrsByPrecoder precoder_sinrs(const WeightMatrix& gain, const BeamsOfTwo& branches, float power);

}  // namespace utralab
