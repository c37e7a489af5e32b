#include <gtest/gtest.h>

#include <vector>

#include "common/base/random.h"
#include "common/phy/physical/link_timing.h"
#include "nodeb/uplink/hsdpcch_receiver.h"
#include "nodeb/uplink/uplink_power_control.h"

namespace utralab {
namespace {

TEST(UplinkPowerControl, HoldsTheTargetDespiteTheLoopDelay) {
  const LinkConfig config;
  const int delay = uplink_power_delay_slots(config.tx_lead_samples);
  UplinkPowerControl control(config);
  std::vector<float> sir_db(400, -5);
  for (Slot slot{3}; slot.index < 300; ++slot) {
    control.take_measurement(slot - 3, power_from_db(sir_db[slot.index - 3]));
    const std::int64_t applied = slot.index + delay;
    sir_db[applied] = sir_db[applied - 1] + (control.should_raise(slot) ? 1.0F : -1.0F);
    if (slot.index > 30) {
      ASSERT_NEAR(sir_db[slot.index], config.uplink.target_sir_db, 1.01) << slot.index;
    }
  }
}

TEST(HsdpcchReceiver, TellsAckFromNackFromSilenceAndReadsTheCqi) {
  HsdpcchReceiver receiver;
  Random random(10);
  constexpr float kEsN0 = 10;
  for (int subframe = 0; subframe < 90; ++subframe) {
    const auto sent = static_cast<HarqFeedback>(subframe % 3);
    const int cqi = subframe % 31;
    std::array<Bit, hsdpcch::kCqiBits> word{};
    encode_cqi(cqi, word);
    for (int bit = 0; bit < hsdpcch::kBits; ++bit) {
      float level = sent == HarqFeedback::ack ? -1.0F : sent == HarqFeedback::nack ? 1.0F : 0.0F;
      if (bit >= hsdpcch::kAckBits) level = bit_level(word[bit - hsdpcch::kAckBits]);
      const float value =
          kEsN0 * level + std::sqrt(kEsN0 / 2) * static_cast<float>(random.normal());
      const auto decision =
          receiver.take({kHsdpcchOffsetSymbols + 30 * subframe + bit}, {value, kEsN0});
      EXPECT_EQ(decision.subframe.index, subframe);
      EXPECT_EQ(decision.answer, bit == 9 ? std::optional(HarqAnswer{sent}) : std::nullopt);
      EXPECT_EQ(decision.report, bit == 29 ? std::optional(CqiReport{cqi}) : std::nullopt);
    }
  }
}

}  // namespace
}  // namespace utralab
