#include "common/phy/transport/hsdsch_encoder.h"

#include <algorithm>
#include <stdexcept>

#include "common/fec/crc.h"

namespace utralab {

HsdschEncoder::HsdschEncoder()
    : code_block_bits_(kMaxStreamBits), buffered_(kMaxStreamBits), selected_(kMaxChannelBits) {
  for (std::vector<Bit>& stream : streams_) stream.resize(kMaxStreamBits);
}

void HsdschEncoder::encode(const HsdschFormat& format, int soft_buffer_bits,
                           std::span<const Bit> block, std::span<Bit> out) {
  if (!is_codable(format, soft_buffer_bits) || std::ssize(block) < format.block_bits ||
      std::ssize(out) < format.channel_bits()) {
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
  turbo_encode(layout.code_blocks);

  for (std::size_t i = 0; i < streams_.size(); ++i) {
    const HsdschLayout::Stream& stream = layout.streams[i];
    stream.first_stage.select(streams_[i], buffered_);
    stream.second_stage.select(buffered_, std::span(selected_).subspan(stream.selected_offset),
                               stream.selected_stride);
  }
  interleaver_.interleave(layout, selected_, out);
}

void HsdschEncoder::turbo_encode(const CodeBlocks& code_blocks) {
  for (int n = 0; n < code_blocks.count; ++n) {
    const auto part = [&](int stream) {
      return std::span(streams_[stream])
          .subspan(n * code_blocks.coded_bits(), code_blocks.coded_bits());
    };
    turbo_.encode(std::span(code_block_bits_).subspan(n * code_blocks.bits, code_blocks.bits),
                  {part(0), part(1), part(2)});
  }
}

}  // namespace utralab
