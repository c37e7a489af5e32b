#include "common/phy/transport/hsdsch_layout.h"

#include <cstdint>

#include "common/base/air_time.h"

namespace utralab {
namespace {

/// The factor of e_plus and e_minus for each stream, in both stages (4.2.7.2.2.3 and Table 10).
constexpr std::array<int, 3> kErrorFactors = {1, 2, 1};

/// The bits that each stream keeps in the virtual IR buffer (4.5.4.2).
std::array<int, 3> buffered_bits(int stream_bits, int soft_buffer_bits) {
  const int parity = std::min(soft_buffer_bits - stream_bits, 2 * stream_bits);
  return {stream_bits, parity / 2, parity - parity / 2};
}

/// N_t,sys of 4.5.4.3.
int sent_systematic_bits(const std::array<int, 3>& buffered, int channel_bits, bool repeats,
                         bool systematic_first) {
  if (repeats) {
    return static_cast<int>(std::int64_t{buffered[0]} * channel_bits /
                            (buffered[0] + 2 * buffered[1]));
  }
  return systematic_first ? std::min(buffered[0], channel_bits)
                          : std::max(channel_bits - buffered[1] - buffered[2], 0);
}

/// e_ini of 4.5.4.3.
int initial_error(int input_bits, int e_plus, bool repeats, const RedundancyVersion& version) {
  const int half_steps = 2 * version.pattern + (repeats && version.systematic_first ? 1 : 0);
  return floor_mod(input_bits - half_steps * e_plus / (2 * version.patterns) - 1, e_plus) + 1;
}

}  // namespace

RedundancyVersion redundancy_version_of(Modulation modulation, int x_rv) {
  if (modulation == Modulation::qpsk) return {x_rv % 2 == 0, x_rv / 2, 4, 0};
  constexpr std::array<RedundancyVersion, kRedundancyVersions> kTable12 = {{
      {true, 0, 2, 0},
      {false, 0, 2, 0},
      {true, 1, 2, 1},
      {false, 1, 2, 1},
      {true, 0, 2, 1},
      {true, 0, 2, 2},
      {true, 0, 2, 3},
      {true, 1, 2, 0},
  }};
  return kTable12.at(x_rv);
}

HsdschLayout::HsdschLayout(const HsdschFormat& its_format, int soft_buffer_bits)
    : format(its_format),
      code_blocks(format.block_bits),
      rows(bits_per_symbol(format.modulation)),
      columns(format.symbols()) {
  if (format.redundancy == Redundancy::standard) {
    match_standard(soft_buffer_bits);
  } else {
    match_study();
  }
}

void HsdschLayout::match_standard(int soft_buffer_bits) {
  version = redundancy_version_of(format.modulation, format.redundancy_version);
  const int stream_bits = code_blocks.stream_bits();
  const int channel_bits = format.channel_bits();
  const std::array<int, 3> buffered = buffered_bits(stream_bits, soft_buffer_bits);
  const bool repeats = channel_bits > buffered[0] + buffered[1] + buffered[2];
  const int systematic =
      sent_systematic_bits(buffered, channel_bits, repeats, version.systematic_first);
  const int parity = channel_bits - systematic;
  const std::array<int, 3> sent = {systematic, parity / 2, parity - parity / 2};
  const std::array<int, 3> selected_offsets = {0, std::min(systematic + 1, channel_bits),
                                               systematic};

  int buffer_offset = 0;
  for (int i = 0; i < kUsualStreams; ++i) {
    const int a = kErrorFactors[i];
    const int e_ini = initial_error(buffered[i], a * buffered[i], repeats, version);
    streams[i] = {.first_stage = RateMatcher(stream_bits, buffered[i], a, stream_bits),
                  .second_stage = RateMatcher(buffered[i], sent[i], a, e_ini),
                  .buffer_offset = buffer_offset,
                  .selected_offset = selected_offsets[i],
                  .selected_stride = i == 0 ? 1 : 2};
    buffer_offset += buffered[i];
  }
}

void HsdschLayout::match_study() {
  const int stream_bits = code_blocks.stream_bits();
  const int channel_bits = format.channel_bits();
  const int number = format.redundancy_version;
  int systematic = format.redundancy == Redundancy::full && number > 0 ? 0 : stream_bits;
  if (format.separate_mapping) systematic = (systematic + rows - 1) / rows * rows;
  const int parity = channel_bits - systematic;
  const int preferred = std::min(parity, 2 * stream_bits);
  const int usual = number == 1 ? parity - preferred : preferred;
  const int extra = parity - usual;
  if (extra > 0 || format.redundancy != Redundancy::chase) stream_count = kStreams;

  const std::array<int, kStreams> sent = {systematic, usual / 2, usual - usual / 2, extra / 2,
                                          extra - extra / 2};
  const int extra_start = systematic + usual;
  const std::array<int, kStreams> selected_offsets = {0, systematic + 1, systematic,
                                                      extra_start + 1, extra_start};
  for (int i = 0; i < stream_count; ++i) {
    // The four parity streams start a quarter of their spacing apart.
    constexpr std::array<int, kStreams> kStartQuarters = {4, 4, 2, 3, 1};
    const int e_ini = stream_bits * kStartQuarters[i] / 4;
    streams[i] = {.first_stage = RateMatcher(stream_bits, stream_bits, 1, stream_bits),
                  .second_stage = RateMatcher(stream_bits, sent[i], 1, e_ini),
                  .buffer_offset = i * stream_bits,
                  .selected_offset = std::min(selected_offsets[i], channel_bits),
                  .selected_stride = i == 0 ? 1 : 2};
  }
}

}  // namespace utralab
