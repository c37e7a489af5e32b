#include "nodeb/uplink/uplink_power_control.h"

#include <algorithm>

#include "common/base/units.h"
#include "common/phy/physical/link_timing.h"

namespace utralab {
namespace {

// 5.1.2.2.1.2 with n = 3: until the uplink is found, the UE climbs one step in seven slots.
constexpr int kRampPatternSlots = 7;
constexpr int kRampRestartSlots = 4 * kSlotsPerFrame;

constexpr int kOldestUsefulSlots = 30;

}  // namespace

UplinkPowerControl::UplinkPowerControl(const LinkConfig& config)
    : target_db_(config.uplink.target_sir_db),
      delay_slots_(uplink_power_delay_slots(config.tx_lead_samples)) {}

void UplinkPowerControl::take_measurement(Slot uplink_slot, float es_n0) {
  measured_slot_ = uplink_slot;
  measured_db_ = db_from_power(std::max(es_n0, 1e-3F));
}

bool UplinkPowerControl::should_raise(Slot downlink_slot) {
  bool raise = false;
  if (measured_slot_ && downlink_slot - *measured_slot_ <= kOldestUsefulSlots) {
    // Several commands are under way that the measurement does not show yet. A loop that ignored
    // them would swing by as many steps.
    float expected_db = measured_db_;
    for (Slot slot = *measured_slot_ - delay_slots_ + 1; slot < downlink_slot; ++slot) {
      if (const std::optional<bool> raised = commands_.find(slot)) {
        expected_db += *raised ? kPowerStepDb : -kPowerStepDb;
      }
    }
    raise = expected_db < target_db_;
  } else {
    const int position = floor_mod(downlink_slot.index, kRampRestartSlots) % kRampPatternSlots;
    raise = position % 2 == 1 || position == kRampPatternSlots - 1;
  }
  commands_.record(downlink_slot, raise);
  return raise;
}

}  // namespace utralab
