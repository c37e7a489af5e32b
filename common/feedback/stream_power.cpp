#include "common/feedback/stream_power.h"

#include <algorithm>
#include <cmath>
#include <string>

#include "common/base/error.h"

namespace utralab {
namespace {

// The least power that a level gives is 0.002. Rounding leaves far less than this in place of 0.
constexpr float kSilentAmplitude = 1e-3F;

int stream_field_bits(int streams, int stream) {
  constexpr std::array<std::array<int, 3>, 3> kBits{{{3}, {4, 2}, {4, 3, 2}}};
  return kBits[streams - 2][stream];
}

/// The levels open to each stream in turn. They are uniform in amplitude, from an even share of the
/// power that is left up to all of it, or to the previous stream's.
class AmplitudeLadder {
 public:
  explicit AmplitudeLadder(int streams) : streams_(streams) {}

  int nearest(double amplitude) const {
    if (step() <= 0) return 0;
    return static_cast<int>(std::lround(std::clamp((amplitude - lowest()) / step(), 0.0, steps())));
  }

  /// Gives the stream this level, and moves on to the next.
  float take(int level) {
    previous_ = lowest() + level * step();
    power_left_ = std::max(power_left_ - previous_ * previous_, 0.0);
    ++stream_;
    return static_cast<float>(previous_);
  }

  float rest() const { return static_cast<float>(std::min(std::sqrt(power_left_), previous_)); }

 private:
  double steps() const { return (1 << stream_field_bits(streams_, stream_)) - 1; }
  double lowest() const { return std::sqrt(power_left_ / (streams_ - stream_)); }
  double step() const { return (std::min(previous_, std::sqrt(power_left_)) - lowest()) / steps(); }

  int streams_;
  int stream_ = 0;
  double previous_ = 1;
  double power_left_ = 1;
};

double worst_stream_error(int streams, WeightMatrix gram, const StreamAmplitudes& amplitudes,
                          bool cancellation) {
  for (int row = 0; row < streams; ++row) {
    for (int column = 0; column < streams; ++column) {
      gram[row][column] *= static_cast<float>(streams) * amplitudes[row] * amplitudes[column];
    }
  }
  StreamErrors errors(gram, streams);
  double worst = 0;
  for (int stream = 0; stream < streams; ++stream) {
    worst = std::max(worst, errors.variance(stream));
    if (cancellation) errors.cancel(stream);
  }
  return worst;
}

/// Counted within the SFN's period, on which both ends agree. Its end cuts a 9-bit word short.
int place_in_power_word(int streams, Slot slot) {
  return (slot.sfn() * kSlotsPerFrame + slot.in_frame()) % stream_power_bits(streams);
}

int checked_stream_count(int streams) {
  if (streams < 2 || streams > kMaxStreams) {
    throw InputError("power for each stream needs 2 to 4 streams, not " + std::to_string(streams));
  }
  return streams;
}

}  // namespace

StreamAmplitudes stream_amplitudes(int streams, int word) {
  StreamAmplitudes amplitudes{};
  AmplitudeLadder ladder(streams);
  int shift = stream_power_bits(streams);
  for (int stream = 0; stream + 1 < streams; ++stream) {
    const int bits = stream_field_bits(streams, stream);
    shift -= bits;
    amplitudes[stream] = ladder.take(word >> shift & ((1 << bits) - 1));
  }
  amplitudes[streams - 1] = ladder.rest();
  return amplitudes;
}

int quantise_stream_amplitudes(int streams, const StreamAmplitudes& amplitudes) {
  AmplitudeLadder ladder(streams);
  int word = 0;
  for (int stream = 0; stream + 1 < streams; ++stream) {
    const int level = ladder.nearest(amplitudes[stream]);
    word = word << stream_field_bits(streams, stream) | level;
    ladder.take(level);
  }
  return word;
}

int choose_stream_powers(int streams, const WeightMatrix& gram, bool cancellation) {
  // The powers that make the errors equal need not fall from stream to stream, as the words' do.
  // So try every word.
  int best_word = 0;
  double least_error = 1;
  for (int word = 0; word < 1 << stream_power_bits(streams); ++word) {
    const StreamAmplitudes amplitudes = stream_amplitudes(streams, word);
    if (amplitudes[streams - 1] < kSilentAmplitude) continue;
    const double error = worst_stream_error(streams, gram, amplitudes, cancellation);
    if (error < least_error) {
      least_error = error;
      best_word = word;
    }
  }
  return best_word;
}

StreamPowerEncoder::StreamPowerEncoder(int streams, bool cancellation)
    : streams_(checked_stream_count(streams)), cancellation_(cancellation) {}

Bit StreamPowerEncoder::next_bit(Slot slot, const WeightMatrix& gram) {
  const int place = place_in_power_word(streams_, slot);
  if (slot - place != word_start_) {
    word_start_ = slot - place;
    word_ = choose_stream_powers(streams_, gram, cancellation_);
  }
  return word_ >> (stream_power_bits(streams_) - 1 - place) & 1;
}

StreamPowerDecoder::StreamPowerDecoder(int streams)
    : streams_(checked_stream_count(streams)), amplitudes_(stream_amplitudes(streams, 0)) {}

void StreamPowerDecoder::receive(Slot slot, Bit bit) {
  const Slot start = slot - place_in_power_word(streams_, slot);
  if (start != word_start_) {
    word_start_ = start;
    word_ = 0;
    bits_ = 0;
  }
  word_ = word_ << 1 | bit;
  if (++bits_ != stream_power_bits(streams_)) return;
  const StreamAmplitudes asked = stream_amplitudes(streams_, word_);
  if (asked[streams_ - 1] >= kSilentAmplitude) amplitudes_ = asked;
}

}  // namespace utralab
