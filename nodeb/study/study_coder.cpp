#include "nodeb/study/study_coder.h"

#include "common/phy/physical/antenna_ports.h"
#include "common/phy/physical/channel_code.h"
#include "common/phy/study/study_payload.h"

namespace utralab {

StudyCoder::StudyCoder(const StudySetup& setup, int first_column, bool sttd, PayloadSource& payload)
    : setup_(setup),
      first_column_(first_column),
      sttd_(sttd && setup.config().streams == 1),
      payload_(payload),
      blocks_(setup.processes(), std::vector<Bit>(setup.capacity().block_bits)),
      encoder_(setup.capacity()),
      channel_bits_(setup.capacity().channel_bits),
      symbols_(2, kStudyCodes * kStudyHalfSlotSymbols) {}

void StudyCoder::run(const StudyGrant& grant, Signals grids) {
  const HsdschFormat format = setup_.format(grant.mcs, grant.codes, grant.version);
  const auto block = std::span(blocks_[grant.process]).first(format.block_bits);
  if (grant.transmission == 0) fill_study_block(payload_, block);
  encoder_.encode(format, whole_code_word_bits(format.block_bits), block, channel_bits_);

  constexpr int kChips = kSlotChips / 2;
  const Signal symbols = symbols_[0].slice(0, format.codes * kStudyHalfSlotSymbols);
  std::span<const Bit> bits = channel_bits_;
  for (int half = 0; half < 2 * format.slots; ++half) {
    const Signals out = grids.slice(half * kChips, kChips);
    for (int stream = 0; stream < format.streams; ++stream) {
      modulate(format.modulation, bits, symbols);
      bits = bits.subspan(symbols.size * bits_per_symbol(format.modulation));
      spread_to_grid(symbols, format.codes, out[stream]);
    }
    if (sttd_) spread_to_grid(code_for_sttd(symbols, format.codes), format.codes, out[1]);
  }
}

// Codes 2k and 2k + 1 share column k. The first repeats its symbol in two rows, and the second
// inverts it.
void StudyCoder::spread_to_grid(ConstSignal symbols, int codes, Signal grid) const {
  grid.clear();
  const auto spread_plane = [&](const float* in, float* out) {
    out += first_column_;
    for (int n = 0; n < kStudyHalfSlotSymbols; ++n, in += codes, out += 2 * kGridCodes) {
      for (int k = 0; k < codes / 2; ++k) {
        out[k] = in[2 * k] + in[2 * k + 1];
        out[kGridCodes + k] = in[2 * k] - in[2 * k + 1];
      }
      if (codes % 2 != 0) out[codes / 2] = out[kGridCodes + codes / 2] = in[codes - 1];
    }
  };
  spread_plane(symbols.re, grid.re);
  spread_plane(symbols.im, grid.im);
}

ConstSignal StudyCoder::code_for_sttd(ConstSignal symbols, int codes) {
  const Signal coded = symbols_[1].slice(0, symbols.size);
  for (int n = 0; n < kStudyHalfSlotSymbols; ++n) {
    for (int code = 0; code < codes; ++code) {
      coded.set(n * codes + code, sttd_second_port(n, symbols[(n ^ 1) * codes + code]));
    }
  }
  return coded;
}

}  // namespace utralab
