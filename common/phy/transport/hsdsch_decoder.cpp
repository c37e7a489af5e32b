#include "common/phy/transport/hsdsch_decoder.h"

#include <algorithm>
#include <stdexcept>

#include "common/fec/crc.h"

namespace utralab {
namespace {

// A code block that has not settled may still be right, above all after few iterations. Two of them
// after a fair number mean that the CRC will fail.
constexpr int kUnsettledBlocksToGiveUp = 2;
constexpr int kFairIterations = 4;
// So does one with this many bits in doubt.
constexpr int kDoubtfulBitsToGiveUp = 100;

// Where no systematic bit is weaker than this, they are likely enough to be right to try the CRC.
constexpr auto kLeastUndecodedSize = static_cast<SoftBit>(kSoftUnitsPerNat);

bool is_erased(std::span<const SoftBit> sums) {
  return std::ranges::all_of(sums, [](SoftBit sum) { return sum == 0; });
}

}  // namespace

SoftBuffer::SoftBuffer(int capacity_bits) : sums_(std::max(capacity_bits, 0)) {}

void SoftBuffer::clear_systematic() {
  if (!empty()) std::fill_n(sums_.begin(), CodeBlocks(block_bits_).stream_bits(), SoftBit{0});
}

std::span<SoftBit> SoftBuffer::sums_for(int block_bits, int buffer_bits) {
  if (buffer_bits > capacity_bits()) throw std::invalid_argument("the soft buffer is too small");
  const std::span<SoftBit> sums = std::span(sums_).first(buffer_bits);
  if (block_bits != block_bits_ || buffer_bits != buffer_bits_) std::ranges::fill(sums, SoftBit{0});
  block_bits_ = block_bits;
  buffer_bits_ = buffer_bits;
  return sums;
}

HsdschDecoder::HsdschDecoder(HsdschCapacity capacity)
    : capacity_(capacity),
      scrambler_(capacity.block_bits),
      selected_(capacity.channel_bits),
      code_block_bits_(most_stream_bits(capacity.block_bits)) {
  for (std::vector<SoftBit>& parity : parities_) {
    parity.resize(kMaxTurboBlockBits + kTurboTailBitsPerStream);
  }
}

bool HsdschDecoder::decode(const HsdschFormat& format, int soft_buffer_bits,
                           std::span<const SoftBit> soft, SoftBuffer& buffer, std::span<Bit> block,
                           int max_iterations) {
  if (!is_codable(format, soft_buffer_bits)) return false;
  if (!capacity_.holds(format) || std::ssize(soft) < format.channel_bits() ||
      std::ssize(block) < format.block_bits) {
    throw std::invalid_argument("the HS-DSCH format does not fit its buffers");
  }
  const HsdschLayout layout(format, soft_buffer_bits);
  const std::span<SoftBit> sums = buffer.sums_for(format.block_bits, layout.buffer_bits());
  combine(layout, soft, sums);
  if (is_erased(sums)) return false;

  const std::span<Bit> with_crc =
      std::span(code_block_bits_)
          .subspan(layout.code_blocks.filler_bits, format.block_bits + kHsdschCrcBits);
  const auto crc_holds = [&] {
    scrambler_.apply(with_crc);
    return crc_matches(with_crc, kHsdschCrcBits);
  };
  const bool passed = (decide_undecoded(layout.code_blocks, sums) && crc_holds()) ||
                      (turbo_decode(layout, sums, max_iterations) && crc_holds());
  if (!passed) return false;
  crc_ = read_field(with_crc.last(kHsdschCrcBits));
  std::copy_n(with_crc.begin(), format.block_bits, block.begin());
  return true;
}

void HsdschDecoder::combine(const HsdschLayout& layout, std::span<const SoftBit> soft,
                            std::span<SoftBit> sums) {
  interleaver_.deinterleave(layout, soft, selected_);
  for (const HsdschLayout::Stream& stream : layout.used_streams()) {
    stream.second_stage.accumulate(std::span(selected_).subspan(stream.selected_offset),
                                   sums.subspan(stream.buffer_offset), stream.selected_stride);
  }
}

bool HsdschDecoder::decide_undecoded(const CodeBlocks& code_blocks, std::span<const SoftBit> sums) {
  const int size = code_blocks.bits;
  for (int n = 0; n < code_blocks.count; ++n) {
    const SoftBit* soft = &sums[n * code_blocks.coded_bits()];
    Bit* bits = &code_block_bits_[n * size];
    SoftBit weakest = kLeastUndecodedSize;
    for (int i = 0; i < size; ++i) {
      bits[i] = soft[i] < 0 ? 1 : 0;
      weakest = std::min(weakest, std::max(soft[i], static_cast<SoftBit>(-soft[i])));
    }
    if (weakest < kLeastUndecodedSize) return false;
  }
  return true;
}

bool HsdschDecoder::turbo_decode(const HsdschLayout& layout, std::span<const SoftBit> sums,
                                 int max_iterations) {
  const CodeBlocks& code_blocks = layout.code_blocks;
  const int coded_bits = code_blocks.coded_bits();
  // Until some extra parity has come, the faster decoder of the standard's code does the same.
  const std::span<const SoftBit> extra_sums =
      sums.subspan(layout.streams[2].buffer_offset + layout.streams[2].first_stage.output_bits());
  const bool has_extra = !is_erased(extra_sums);
  int unsettled = 0;
  for (int n = 0; n < code_blocks.count; ++n) {
    if (unsettled >= kUnsettledBlocksToGiveUp && max_iterations >= kFairIterations) return false;
    const auto parity = [&](int number) {
      const HsdschLayout::Stream& stream = layout.streams[number];
      const std::span<SoftBit> bits = std::span(parities_[number - 1]).first(coded_bits);
      stream.first_stage.depuncture(sums.subspan(stream.buffer_offset), bits, n * coded_bits);
      return bits;
    };
    ExtraParity<const SoftBit> extra;
    if (has_extra) {
      extra = {extra_sums.subspan(n * coded_bits, coded_bits),
               extra_sums.subspan(code_blocks.stream_bits() + n * coded_bits, coded_bits)};
    }
    // The systematic bits open the buffer, and are never punctured there.
    const TurboDecoder::Result result =
        turbo_.decode({sums.subspan(n * coded_bits, coded_bits), parity(1), parity(2)}, extra,
                      std::span(code_block_bits_).subspan(n * code_blocks.bits, code_blocks.bits),
                      max_iterations);
    if (result.converged) continue;
    // With few code blocks there is little to save, and soft bits that claim too little may be why.
    const bool lost = code_blocks.count > kUnsettledBlocksToGiveUp &&
                      turbo_.doubtful_bits() >= kDoubtfulBitsToGiveUp;
    unsettled += lost ? kUnsettledBlocksToGiveUp : 1;
  }
  return true;
}

}  // namespace utralab
