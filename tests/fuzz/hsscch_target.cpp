// The HS-SCCH's fields, of both types and of the study, and all that a UE derives from them.
#include <array>

#include "common/base/random.h"
#include "common/phy/study/study_signalling.h"
#include "common/phy/transport/hsdsch_decoder.h"
#include "common/phy/transport/hsdsch_encoder.h"
#include "tests/fuzz/fuzz_target.h"

namespace utralab {
namespace {

HsscchAddress some_address(FuzzInput& input) {
  const int bits = input.byte();
  return {static_cast<std::uint16_t>(input.word(2)), (bits & 1) != 0, 1 + (bits >> 2 & 3),
          (bits & 2) != 0};
}

HsscchFields some_fields(FuzzInput& input, const HsscchAddress& address) {
  const auto part1 = static_cast<std::uint32_t>(input.word(2) % (address.mimo ? 1 << 12 : 1 << 8));
  const int part2_bits = !address.mimo ? 13 : (blocks_in_mimo_part1(part1) == 1 ? 12 : 20);
  return {part1, static_cast<std::uint32_t>(input.word(3) % (1 << part2_bits))};
}

std::vector<SoftBit> clean_soft_bits(std::span<const Bit> bits, int size) {
  std::vector<SoftBit> soft(bits.size());
  std::ranges::transform(bits, soft.begin(),
                         [size](Bit bit) { return static_cast<SoftBit>(bit != 0 ? -size : size); });
  return soft;
}

void check_layout(const HsdschLayout& layout, int soft_buffer_bits) {
  const int channel_bits = layout.format.channel_bits();
  int sent_bits = 0;
  for (const HsdschLayout::Stream& stream : layout.used_streams()) {
    sent_bits += stream.second_stage.output_bits();
  }
  int placed_bits = 0;
  layout.for_each_run([&](const HsdschLayout::Run& run) {
    placed_bits += run.columns;
    require_that(run.selected_offset + (run.columns - 1) * run.selected_stride < channel_bits,
                 "a run takes only bits that were selected");
  });
  require_that(sent_bits == channel_bits && placed_bits == channel_bits,
               "rate matching and bit collection fill the channel exactly");
  require_that(layout.buffer_bits() <= soft_buffer_bits, "a block stays within its soft buffer");
}

/// The chain takes a thousand times as long as all else here, so few inputs go through it.
void check_format(const HsdschFormat& format, int soft_buffer_bits, FuzzInput& input) {
  const bool codable = is_codable(format, soft_buffer_bits);
  if (codable) check_layout(HsdschLayout(format, soft_buffer_bits), soft_buffer_bits);
  const HsdschCapacity capacity;
  if (input.byte() != 1 || !capacity.holds(format)) return;
  static HsdschEncoder encoder;
  static HsdschDecoder decoder;
  static SoftBuffer buffer(whole_code_word_bits(kMaxBlockBits));
  std::vector<Bit> block(format.block_bits);
  std::vector<Bit> sent(format.channel_bits());
  Random random(1);
  for (Bit& bit : block) bit = random.next() & 1;
  if (codable) encoder.encode(format, soft_buffer_bits, block, sent);
  std::vector<Bit> decoded(block.size());
  buffer.clear();
  const bool passed =
      decoder.decode(format, soft_buffer_bits, clean_soft_bits(sent, 64), buffer, decoded, 2);
  require_that(!passed || (codable && decoded == block), "a block that passes is the one sent");
  if (!codable) return;
  const HsdschLayout layout(format, soft_buffer_bits);
  require_that(
      passed || layout.streams[0].second_stage.output_bits() < layout.code_blocks.stream_bits(),
      "a block passes if all its systematic bits are sent");
}

void check_announced_block(const HsscchMessage& block, bool mimo, FuzzInput& input) {
  const SizeTable table = input.one_of({SizeTable::octet_aligned, SizeTable::bit_aligned});
  const std::optional<int> size =
      block_bits_of(table, block.modulation, block.codes, block.size_index);
  if (size) {
    require_that(*size >= kMinBlockBits && *size <= kMaxBlockBits &&
                     size_index_of(table, block.modulation, block.codes, *size) == block.size_index,
                 "a signalled size is in range, and has that index");
  }
  // A retransmission that names no size has the size of any earlier block.
  HsdschFormat format{block.modulation, block.first_code, block.codes,
                      size.value_or(input.between(kMinBlockBits, kMaxBlockBits)),
                      block.redundancy_version};
  if (mimo)
    format.redundancy_version = redundancy_version_from_mimo(format, block.redundancy_version);
  check_format(format, kUnlimitedSoftBufferBits - input.below(kUnlimitedSoftBufferBits), input);
}

void read_hsscch_fields(FuzzInput input) {
  const HsscchAddress address = some_address(input);
  const HsscchFields fields = some_fields(input, address);
  const std::optional<HsscchMessage> message = hsscch_message_of(fields, address);
  if (!message) return;
  require_that(hsscch_fields_of(*message, address) == fields, "fields survive a round trip");
  require_that(message->first_code >= 1 && message->codes >= 1 &&
                   message->first_code + message->codes <= kMaxHspdschCodes + 1,
               "the codes exist");
  for (int n = 0; n < message->blocks(); ++n) {
    check_announced_block(message->block(n), address.mimo, input);
  }
}

void send_hsscch_message(FuzzInput input) {
  const auto some_modulation = [&] {
    using enum Modulation;
    return input.one_of({qpsk, qam16, qam64, psk8});
  };
  const HsscchAddress address = some_address(input);
  HsscchMessage message{some_modulation(),   input.signed_byte(), input.signed_byte(),
                        input.signed_byte(), input.signed_byte(), input.signed_byte(),
                        input.flag(),        input.signed_byte()};
  if (input.flag())
    message.secondary = {some_modulation(), input.signed_byte(), input.signed_byte()};
  if (!can_signal(message, address)) return;
  std::array<Bit, kHsscchBits> word{};
  encode_hsscch(message, address, word);
  std::vector<SoftBit> bits = clean_soft_bits(word, input.between(1, 32767));
  const std::span<SoftBit, kHsscchBits> soft(bits);
  const bool tries_blind = input.byte() == 1;
  const bool is_clean = input.empty();
  for (int n = input.byte(); !input.empty(); ++n) {
    soft[n % kHsscchBits] = static_cast<SoftBit>(input.word(2));
  }

  static HsscchDecoder decoder;
  const std::optional<HsscchMessage> heard = decoder.decode(soft, address);
  require_that(!is_clean || heard == message, "a message survives coding");
  require_that(!heard || can_signal(*heard, address), "only a legal message is heard");
  if (!tries_blind) return;
  const std::optional<BlindHsscch> blind = decoder.decode_blind(soft);
  require_that(!is_clean || address.mimo || (blind && blind->correlation > 0.99F),
               "a listener explains a clean word of type 1");
}

void read_study_fields(FuzzInput input) {
  StudyConfig config;
  config.mcs_mask ^= input.byte();
  config.codes = kStudyCodes - input.below(kStudyCodes);
  config.tti_slots = input.one_of({5, 0, 1, 3, 15});
  config.streams = input.one_of({1, 2, 4});
  config.punctured = input.flag();
  config.harq = input.one_of({HarqScheme::chase, HarqScheme::partial_ir, HarqScheme::full_ir});
  config.separate_mapping = input.flag();
  config.harq_processes = input.below(kMaxStudyProcesses + 1);
  std::optional<StudySetup> setup;
  if (!is_accepted([&] { setup.emplace(config); })) return;
  const std::optional<HsscchMessage> carrier = hsscch_message_of(some_fields(input, {}), {});
  const std::optional<StudyMessage> message =
      carrier ? study_message_of(*carrier, *setup) : std::nullopt;
  if (!message) return;
  require_that(as_hsscch_message(*message) == *carrier, "the study's fields survive a round trip");
  const HsdschFormat format = setup->format(message->mcs, message->codes, message->version);
  require_that(setup->capacity().holds(format) && message->process < setup->processes(),
               "the UE has room for whatever it is told");
  check_format(format, whole_code_word_bits(format.block_bits), input);
}

void fuzz_hsscch(FuzzInput input) {
  input.one_of({read_hsscch_fields, send_hsscch_message, read_study_fields})(input);
}

}  // namespace

FuzzTarget hsscch_fuzz_target() {
  return {.name = "hsscch",
          .run = fuzz_hsscch,
          .seeds = {fuzz_bytes({0, 0, 1, 16, 0x21, 0, 0x80, 5, 0, 0, 0, 0, 0, 0, 0, 1}),
                    fuzz_bytes({0, 3, 1, 16, 0x0c, 2, 0x21, 0x43, 5}),
                    fuzz_bytes({1, 0, 1, 16, 1, 1, 5, 20, 3, 2, 1, 0, 0, 64, 0, 1}),
                    fuzz_bytes({1, 3, 1, 16, 2, 1, 15, 62, 9, 3, 0, 2, 1, 1, 7, 1, 64, 0}),
                    fuzz_bytes({2, 0, 0, 2, 1, 0, 2, 1, 0, 0x22, 0, 0x14, 0, 0, 1})}};
}

}  // namespace utralab
