#include "tools/scan/decode/cell_decoder.h"

#include <algorithm>

#include "common/base/units.h"
#include "common/phy/physical/code_plan.h"

namespace utralab {
namespace {

constexpr int kPowerCodes = 256;
constexpr double kLeastCodePower = 1e-6;

}  // namespace

CellDecoder::CellDecoder(const CellConfig& cell)
    : bch_(cell), code_energies_(kPowerCodes), hsdsch_(CodePlan(cell).dpch) {}

void CellDecoder::take(const EqualisedSlot& slot) {
  if (slot.slot < next_slot_) return;
  if (slot.slot > next_slot_ || (!recent_.empty() && recent_.back().ports() != slot.ports())) {
    hand_over_announced(nullptr);
    recent_.clear();
    bch_.reset();
  }
  next_slot_ = slot.slot + 1;
  if (recent_.size() > kSlotsPerSubframe) recent_.erase(recent_.begin());
  recent_.push_back(slot);

  const std::optional<BchBlock> block = bch_.take(slot);
  if (block && block->first_frame.index >= 0) bch_blocks_.push_back(*block);
  add_code_powers(slot);
  if (HspdschPosition(slot.slot).slot == kSlotsPerSubframe - 1 && !announced_.empty()) {
    hand_over_announced(std::make_shared<const HsdschTrials::Slots>(recent_));
  }
  if (next_slot_.index % kSlotsPerSubframe == 0 && recent_.size() >= kSlotsPerSubframe) {
    announced_subframe_ = Subframe::containing(slot.slot.first_chip());
    announced_ = hsscch_.take(std::span(recent_).last<kSlotsPerSubframe>());
  }
}

void CellDecoder::add_code_powers(const EqualisedSlot& slot) {
  // Dividing by the gain weighs each slot by its SINR, so that fades add little noise.
  float gain = 0;
  for (int port = 0; port < slot.ports(); ++port) gain += slot.gains[0][port][port].real();
  if (gain <= 0) return;
  for (int code = 0; code < kPowerCodes; ++code) {
    const GridChannel channel({kPowerCodes, code});
    for (int port = 0; port < slot.ports(); ++port) {
      for (int n = 0; n < kSymbolsPerSlot; ++n) {
        code_energies_[code] += power_of(channel.despread(slot.grids[port], n)) / gain;
      }
    }
  }
}

void CellDecoder::hand_over_announced(const std::shared_ptr<const HsdschTrials::Slots>& slots) {
  for (const HeardHsscch& heard : announced_) {
    hsdsch_.add({announced_subframe_, heard.sf128_code, heard.word.h_rnti, heard.word.fields},
                heard.sttd, slots);
  }
  announced_.clear();
}

void CellDecoder::decode_blocks() {
  std::ranges::copy_if(hsdsch_.decode(), std::back_inserter(transmissions_),
                       [](const HsTransmission& sent) { return sent.subframe.index >= 0; });
}

void CellDecoder::finish(ScannedCell& cell) {
  hand_over_announced(nullptr);
  decode_blocks();
  cell.hs = std::move(transmissions_);
  cell.bch = std::move(bch_blocks_);
  if (!cell.bch.empty()) {
    const BchBlock& first = cell.bch.front();
    cell.sfn_at_frame_start = floor_mod(first.sfn - first.first_frame.index, kSfnPeriodFrames);
  }
  if (code_energies_[0] <= 0) return;
  for (const double energy : code_energies_) {
    const double power = std::max(energy / code_energies_[0], kLeastCodePower);
    cell.code_power_db.push_back(static_cast<float>(db_from_power(power)));
  }
}

}  // namespace utralab
