#include "common/phy/transport/hsdsch_encoder.h"

#include <algorithm>
#include <stdexcept>

#include "common/fec/crc.h"

namespace utralab {

HsdschEncoder::HsdschEncoder(HsdschCapacity capacity)
    : capacity_(capacity),
      scrambler_(capacity.block_bits),
      code_block_bits_(most_stream_bits(capacity.block_bits)),
      buffered_(code_block_bits_.size()),
      selected_(capacity.channel_bits) {
  for (std::vector<Bit>& stream : streams_) stream.resize(code_block_bits_.size());
}

void HsdschEncoder::encode(const HsdschFormat& format, int soft_buffer_bits,
                           std::span<const Bit> block, std::span<Bit> out) {
  if (!is_codable(format, soft_buffer_bits) || !capacity_.holds(format) ||
      std::ssize(block) < format.block_bits || std::ssize(out) < format.channel_bits()) {
    throw std::invalid_argument("the HS-DSCH format is out of range or does not fit its buffers");
  }
  const HsdschLayout layout(format, soft_buffer_bits);

  const int filler_bits = layout.code_blocks.filler_bits;
  const std::span<Bit> with_crc =
      std::span(code_block_bits_).subspan(filler_bits, format.block_bits + kHsdschCrcBits);
  std::fill_n(code_block_bits_.begin(), filler_bits, Bit{0});
  std::copy_n(block.begin(), format.block_bits, with_crc.begin());
  attach_crc(with_crc, kHsdschCrcBits);
  scrambler_.apply(with_crc);
  turbo_encode(layout);

  for (int i = 0; i < layout.stream_count; ++i) {
    const HsdschLayout::Stream& stream = layout.streams[i];
    const int buffered_bits = stream.first_stage.output_bits();
    const int sent_bits = stream.second_stage.output_bits();
    if (sent_bits == 0) continue;
    const std::span<Bit> selected = std::span(selected_).subspan(stream.selected_offset);
    // Often one stage passes every bit.
    if (buffered_bits == layout.code_blocks.stream_bits()) {
      stream.second_stage.select(streams_[i], selected, stream.selected_stride);
    } else if (sent_bits == buffered_bits) {
      stream.first_stage.select(streams_[i], selected, stream.selected_stride);
    } else {
      stream.first_stage.select(streams_[i], buffered_);
      stream.second_stage.select(buffered_, selected, stream.selected_stride);
    }
  }
  interleaver_.interleave(layout, selected_, out);
}

void HsdschEncoder::turbo_encode(const HsdschLayout& layout) {
  const CodeBlocks& code_blocks = layout.code_blocks;
  const bool sends_extra = layout.streams.back().second_stage.output_bits() > 0;
  const auto stream = [&](int i) {
    return std::span(streams_[i]).first(code_blocks.stream_bits());
  };
  turbo_.encode_blocks(code_blocks.count,
                       std::span(code_block_bits_).first(code_blocks.count * code_blocks.bits),
                       {stream(0), stream(1), stream(2)},
                       sends_extra ? ExtraParity<Bit>{stream(3), stream(4)} : ExtraParity<Bit>{});
}

}  // namespace utralab
