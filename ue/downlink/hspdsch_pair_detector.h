// Two streams that share the HS-PDSCH's codes (TS 25.214 9): soft bits for each, beside the other
// by linear MMSE, or with the other cancelled once it is decoded.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "common/feedback/precoders.h"
#include "ue/downlink/hspdsch_demodulator.h"

namespace utralab {

/// A subframe, matched to the primary beam and, if there are two blocks, to the secondary.
struct HspdschStreams {
  std::array<HspdschSubframe, 2> matched;
  std::array<Complex, HspdschSubframe::kHalves> cross{};  ///< As in GramOfTwo.

  void take_two(const EqualisedSlot& slot, const BeamsOfTwo& beams);
};

/// Only the constructor allocates. Soft bits are code after code, and last until the next call.
class HspdschPairDetector {
 public:
  HspdschPairDetector();

  /// The channel's power is not signalled, so it is read from the symbols.
  void start(const HspdschStreams& streams, int first_code, int codes);

  /// Of a stream beside the other, over the subframe.
  float es_n0(int stream) const;
  /// False where the streams are so nearly orthogonal that cancelling one gains under 0.1 dB.
  bool is_worth_cancelling() const;

  std::span<const SoftBit> soft_bits(int stream, Modulation modulation);
  /// `other_bits` are the other stream's channel bits.
  std::span<const SoftBit> soft_bits_without_other(int stream, Modulation modulation,
                                                   Modulation other_modulation,
                                                   std::span<const Bit> other_bits);

 private:
  /// In one half slot: the stream's matched symbols, less `leak` times the other's, have `gain`.
  struct Cleaning {
    Complex leak;
    float gain;
  };
  using Cleanings = std::array<Cleaning, HspdschSubframe::kHalves>;

  std::span<const SoftBit> clean_and_demodulate(int stream, Modulation modulation,
                                                ConstSignal other, const Cleanings& cleanings);

  int symbols_ = 0;
  std::array<GramOfTwo, HspdschSubframe::kHalves> grams_{};
  SignalBuffer matched_;  ///< For each stream, code after code.
  SignalBuffer known_;
  SignalBuffer cleaned_;
  std::vector<float> gains_;
  std::vector<SoftBit> soft_;
};

}  // namespace utralab
