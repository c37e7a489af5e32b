// Power for each stream of code re-use: the quantiser of IEEE C802.16e-05/142, the UE's choice, and
// both halves of its framing in the FBI field. There are 2, 3 or 4 streams.
//
// Each uplink slot, the UE sends StreamPowerEncoder::next_bit() and the Node B gives what it heard
// to StreamPowerDecoder::receive(). The Node B scales stream s by amplitudes()[s]. To know those,
// the UE feeds a decoder of its own, and applies it with the same delay as the Node B.
#pragma once

#include <array>

#include "common/base/air_time.h"
#include "common/base/bits.h"
#include "common/feedback/stream_errors.h"

namespace utralab {

/// Their squares add up to 1. They never rise from one stream to the next; absent streams have 0.
using StreamAmplitudes = std::array<float, kMaxStreams>;

constexpr int stream_power_bits(int streams) { return 3 * (streams - 1); }

/// The first stream's bits are the word's highest. Word 0 gives equal powers.
StreamAmplitudes stream_amplitudes(int streams, int word);

/// The paper's quantiser: each stream in turn takes the nearest of its levels.
int quantise_stream_amplitudes(int streams, const StreamAmplitudes& amplitudes);

/// The word that comes nearest to equal errors on all streams: the one whose worst stream is best.
/// With `cancellation`, the UE detects and cancels the streams in the order 0, 1, 2, 3.
/// `gram` is StreamChannel::gram (ue/detect/stream_channel.h) for equal powers.
int choose_stream_powers(int streams, const WeightMatrix& gram, bool cancellation);

/// Words follow each other from slot 0 of SFN 0, highest bit first. Neither half allocates.
class StreamPowerEncoder {
 public:
  StreamPowerEncoder(int streams, bool cancellation);

  /// It reads `gram`, as choose_stream_powers() does, in the first slot that it sees of each word.
  Bit next_bit(Slot slot, const WeightMatrix& gram);

 private:
  int streams_;
  bool cancellation_;
  Slot word_start_{-1};
  int word_ = 0;
};

class StreamPowerDecoder {
 public:
  explicit StreamPowerDecoder(int streams);

  /// Slots may be missing. A word is ignored if it lacks a bit, or if it would silence a stream,
  /// which no UE asks for.
  void receive(Slot slot, Bit bit);
  /// Of the latest whole word. They start equal.
  const StreamAmplitudes& amplitudes() const { return amplitudes_; }

 private:
  int streams_;
  StreamAmplitudes amplitudes_;
  Slot word_start_{-1};
  int word_ = 0;
  int bits_ = 0;
};

}  // namespace utralab
