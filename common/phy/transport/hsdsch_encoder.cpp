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
    if (stream.second_stage.output_bits() == 0) continue;
    stream.first_stage.select(streams_[i], buffered_);
    stream.second_stage.select(buffered_, std::span(selected_).subspan(stream.selected_offset),
                               stream.selected_stride);
  }
  interleaver_.interleave(layout, selected_, out);
}

void HsdschEncoder::turbo_encode(const HsdschLayout& layout) {
  const CodeBlocks& code_blocks = layout.code_blocks;
  const bool sends_extra = layout.streams.back().second_stage.output_bits() > 0;
  for (int n = 0; n < code_blocks.count; ++n) {
    const auto part = [&](int stream) {
      return std::span(streams_[stream])
          .subspan(n * code_blocks.coded_bits(), code_blocks.coded_bits());
    };
    turbo_.encode(std::span(code_block_bits_).subspan(n * code_blocks.bits, code_blocks.bits),
                  {part(0), part(1), part(2)},
                  sends_extra ? ExtraParity<Bit>{part(3), part(4)} : ExtraParity<Bit>{});
  }
}

}  // namespace utralab
