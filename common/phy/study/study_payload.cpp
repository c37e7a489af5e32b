#include "common/phy/study/study_payload.h"

namespace utralab {
namespace {

/// Cuts a block into the fewest parts, of nearly equal size, that a PDU can fill.
template <class Bits>
void for_each_pdu(Bits block, auto visit) {
  const std::size_t parts = (block.size() + kMaxBlockBits - 1) / kMaxBlockBits;
  for (std::size_t n = 0; n < parts; ++n) {
    const std::size_t first = block.size() * n / parts;
    visit(block.subspan(first, block.size() * (n + 1) / parts - first));
  }
}

}  // namespace

void fill_study_block(PayloadSource& source, std::span<Bit> block) {
  for_each_pdu(block, [&](std::span<Bit> pdu) { source.fill(0, pdu); });
}

void StudyPayloadChecker::receive(std::span<const Bit> block) {
  for_each_pdu(block, [&](std::span<const Bit> bits) {
    if (const std::optional<MacEhsPdu> pdu = parse_mac_ehs(pack_bytes(bits, bytes_))) {
      for (const MacEhsSdu& sdu : pdu->sdus()) checker_.deliver(sdu);
    } else {
      ++malformed_pdus_;
    }
  });
}

}  // namespace utralab
