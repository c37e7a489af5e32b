#include "ue/downlink/beam_meter.h"

#include "common/phy/physical/common_channels.h"
#include "common/phy/physical/dedicated_channels.h"

namespace utralab {

BeamMeter::BeamMeter(const LinkConfig& config, ChannelCode dpch_code)
    : dpch_(dpch_code), dpch_power_(config.cell.power.dpch) {
  // A Release 99 branch of a four-antenna cell has the pilot of port 0 or 1.
  for (int port = 0; port < scheme_named(config.diversity.scheme).antennas; ++port) {
    common_pilots_.push_back(
        {GridChannel(pilot_code(config.cell, port)), pilot_amplitude(config.cell, port)});
  }
}

float BeamMeter::gain(const EqualisedSlot& slot, DedicatedCoding coding) const {
  float dedicated = 0;
  float common = 0;
  for (int port = 0; port < slot.ports(); ++port) {
    dedicated += dedicated_power(slot.grids[port], slot.slot, coding);
    common += common_power(slot.grids[port], slot.slot);
  }
  return common > 0 ? dedicated / common : 0;
}

float BeamMeter::dedicated_power(ConstSignal grid, Slot slot, DedicatedCoding coding) const {
  // Where each branch has its own pattern, their sum is what the data gets.
  const int patterns = coding == DedicatedCoding::weighted ? 1 : 2;
  Complex sum;
  for (int n = 0; n < dpch::kPilots; ++n) {
    const Complex symbol = dpch_.despread(grid, dpch::kFirstPilot + n);
    for (int port = 0; port < patterns; ++port) {
      sum += std::conj(dedicated_pilot(coding, port, slot.in_frame(), n)) * symbol;
    }
  }
  return power_of(sum) / (dpch::kPilots * dpch::kPilots * dpch_power_);
}

float BeamMeter::common_power(ConstSignal grid, Slot slot) const {
  // The slot's last two blocks have the filter of the dedicated pilots, and whole CPICH patterns.
  constexpr int kSymbols = 2 * kBlockChips / kSymbolChips;
  float power = 0;
  for (int port = 0; const CommonPilot& pilot : common_pilots_) {
    Complex sum;
    for (int n = kSymbolsPerSlot - kSymbols; n < kSymbolsPerSlot; ++n) {
      sum +=
          pilot_sign(port, slot.in_frame() * kSymbolsPerSlot + n) * pilot.channel.despread(grid, n);
    }
    power += power_of(sum / (kSymbols * pilot.amplitude));
    ++port;
  }
  return power / static_cast<float>(common_pilots_.size());
}

}  // namespace utralab
