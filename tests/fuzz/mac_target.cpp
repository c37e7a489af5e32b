// MAC-ehs headers, reordering and reassembly, the test payloads, and the framing of IP packets.
#include <deque>
#include <map>

#include "common/base/random.h"
#include "common/net/packet_framing.h"
#include "common/phy/mac/mac_ehs_receiver.h"
#include "common/phy/study/study_payload.h"
#include "tests/fuzz/fuzz_target.h"

namespace utralab {
namespace {

constexpr std::uint64_t kPayloadSeed = 7;

/// Mostly small, since a run's time goes with the size.
int some_block_bits(FuzzInput& input, int most = kMaxBlockBits) {
  const int range = input.byte() < 224 ? 600 : most - kMinBlockBits + 1;
  return kMinBlockBits + static_cast<int>(input.word(3) % range);
}

class SizeCheckingSink final : public SduSink {
 public:
  void deliver(const MacEhsSdu& sdu) override {
    require_that(!sdu.bytes.empty() && sdu.bytes.size() <= kMaxSduBytes, "an SDU has a legal size");
    copy_.assign(sdu.bytes.begin(), sdu.bytes.end());
  }

 private:
  std::vector<Byte> copy_;
};

void parse_and_rebuild_pdu(FuzzInput input) {
  const std::string_view text = input.rest();
  const std::vector<Byte> bytes(text.begin(), text.end());
  const std::optional<MacEhsPdu> pdu = parse_mac_ehs(bytes);
  if (!pdu) return;
  MacEhsBuilder builder(pdu->tsn, 8 * static_cast<int>(bytes.size()));
  std::size_t used = mac_ehs_header_bytes(pdu->count);
  for (const MacEhsSdu& sdu : pdu->sdus()) {
    require_that(sdu.bytes.data() == &bytes.at(used), "the SDUs follow the header without a gap");
    used += sdu.bytes.size();
    require_that(builder.add(sdu) == std::ssize(sdu.bytes), "what was parsed fits again");
  }
  std::vector<Bit> block(8 * bytes.size());
  builder.write(block);
  std::vector<Byte> rebuilt(bytes.size());
  pack_bytes(block, rebuilt);
  // The builder was given whole SDUs, and so leaves SI at zero.
  rebuilt[2] |= static_cast<Byte>((pdu->ends_unfinished ? 4 : 0) | (pdu->continues_sdu ? 2 : 0));
  require_that(std::ranges::equal(std::span(bytes).first(used), std::span(rebuilt).first(used)),
               "a parsed PDU is built again bit for bit");
}

void receive_arbitrary_blocks(FuzzInput input) {
  MacEhsReceiver receiver(kPayloadSeed);
  SizeCheckingSink sink;
  receiver.pass_packets_to(sink);
  StudyPayloadChecker study(kPayloadSeed);
  PacketQueue packets(2, 2 * kMaxPacketBytes);
  PacketReassembler uplink(packets);
  Subframe now;
  int blocks = 0;
  for (; !input.empty(); ++blocks) {
    now = now + input.below(48);
    std::vector<Bit> block(some_block_bits(input));
    const std::string_view head = input.take(input.below(64)).substr(0, block.size() / 8);
    unpack_bytes(std::vector<Byte>(head.begin(), head.end()), block);
    receiver.receive(block, now);
    study.receive(block);
    uplink.receive(now.index, block);
  }
  receiver.tick(now + ReorderingConfig().silence_subframes + 1);
  const ReorderingCounts& counts = receiver.reordering_counts();
  require_that(counts.delivered_pdus + counts.discarded_pdus + counts.malformed_pdus == blocks,
               "each block is counted once, and none is held for ever");
}

/// As HARQ does, it loses, delays and repeats blocks, within the reach of the window.
void reorder_test_payload(FuzzInput input) {
  constexpr int kLongestDelaySubframes = 15;
  constexpr int kMostLossesInARow = 8;
  TestPayloadSource source(kPayloadSeed);
  MacEhsReceiver receiver(kPayloadSeed);
  std::multimap<Subframe, std::vector<Bit>> on_the_way;
  const int first_tsn = input.byte();
  std::int64_t blocks = 0;
  std::int64_t bytes = 0;
  int losses = 0;
  for (Subframe now; !input.empty() || !on_the_way.empty(); ++now) {
    if (!input.empty()) {
      std::vector<Bit> block(some_block_bits(input));
      const int filled = source.fill(first_tsn + static_cast<int>(now.index), block);
      const bool is_first = now.index == 0;
      const int copies = std::max(input.below(3), is_first || losses == kMostLossesInARow ? 1 : 0);
      for (int copy = 0; copy < copies; ++copy) {
        on_the_way.emplace(now + (is_first ? 0 : input.below(kLongestDelaySubframes + 1)), block);
      }
      losses = copies == 0 ? losses + 1 : 0;
      blocks += copies == 0 ? 0 : 1;
      bytes += copies == 0 ? 0 : filled;
    }
    receiver.tick(now);
    while (const auto arrival = on_the_way.extract(now)) receiver.receive(arrival.mapped(), now);
  }
  receiver.tick(Subframe{1 << 20});
  require_that(receiver.payload_errors() == 0, "SDUs come right, once and in order");
  require_that(receiver.reordering_counts().delivered_pdus == blocks &&
                   receiver.counts().good_bytes == bytes,
               "every block that arrives is delivered");
}

void frame_packets(FuzzInput input) {
  constexpr int kPackets = 32;
  PacketQueue to_air(kPackets, kPackets * kMaxPacketBytes);
  PacketQueue from_air(kPackets, kPackets * kMaxPacketBytes);
  PacketSegmenter segmenter(to_air);
  PacketReassembler reassembler(from_air);
  std::deque<std::vector<Byte>> sent;
  Random random(1);
  bool has_lost = false;
  for (int number = 0; !input.empty() || to_air.waiting_packets() > 0;) {
    for (int more = input.below(kPackets); more > 0 && to_air.waiting_packets() < kPackets;
         --more) {
      std::vector<Byte> packet(input.flag() ? input.between(1, kMaxPacketBytes) : 1 + more);
      std::ranges::fill(packet, static_cast<Byte>(random.next()));
      packet.back() = static_cast<Byte>(random.next());
      to_air.put(packet);
      sent.push_back(packet);
    }
    std::vector<Bit> block(input.empty() ? kMaxBlockBits : some_block_bits(input));
    const bool waits = segmenter.waiting_bits() > 0;
    require_that((segmenter.fill(number, block) > 0) == waits,
                 "a block takes something that waits");
    if (!waits) continue;
    const bool is_lost = input.below(8) == 1;
    has_lost = has_lost || is_lost;
    if (!is_lost) reassembler.receive(number, block);
    ++number;
    for (; from_air.waiting_packets() > 0; from_air.pop()) {
      const auto is_next = [&] { return std::ranges::equal(sent.front(), from_air.front()); };
      while (has_lost && !sent.empty() && !is_next()) sent.pop_front();
      require_that(!sent.empty() && is_next(), "packets come whole and in order");
      sent.pop_front();
    }
  }
  require_that(has_lost || sent.empty(), "no packet is lost unless a block is");
}

void check_study_block(FuzzInput input) {
  std::vector<Bit> block(some_block_bits(input, 10 * kMaxBlockBits));
  TestPayloadSource source(kPayloadSeed);
  fill_study_block(source, block);
  StudyPayloadChecker checker(kPayloadSeed);
  checker.receive(block);
  require_that(checker.errors() == 0, "a study block of any size passes its check");
  while (!input.empty()) block[input.word(3) % block.size()] ^= 1;
  checker.receive(block);
  require_that(checker.errors() > 0, "a block that comes again, damaged or not, is an error");
}

void fuzz_mac(FuzzInput input) {
  input.one_of({parse_and_rebuild_pdu, receive_arbitrary_blocks, reorder_test_payload,
                frame_packets, check_study_block})(input);
}

}  // namespace

FuzzTarget mac_fuzz_target() {
  return {.name = "mac",
          .run = fuzz_mac,
          .seeds = {fuzz_bytes({0, 0x40, 0x04, 0x28, 0x50, 0x03, 1, 2, 3}),
                    fuzz_bytes({1, 0, 0, 0, 0, 0, 3, 0x50, 0x04, 0x05,  //
                                1, 0, 0, 0, 0, 3, 0x50, 0x04, 0x0b}),
                    fuzz_bytes({2, 62, 0, 1, 0, 0, 1, 0, 9, 0, 0, 2, 7, 9, 0, 0, 0, 0, 1, 0}),
                    fuzz_bytes({3, 3, 0, 1, 99, 1, 0, 0, 50, 0, 0, 1, 2, 0, 0, 0, 9, 0, 0, 0}),
                    fuzz_bytes({4, 255, 0, 0, 1, 9, 0, 0})}};
}

}  // namespace utralab
