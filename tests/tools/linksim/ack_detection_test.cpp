// The Node B's ACK detector under the conditions of TS 25.104 8.10: two antennas, no power control.
#include <gtest/gtest.h>

#include "common/phy/physical/link_timing.h"
#include "nodeb/uplink/hsdpcch_receiver.h"
#include "tests/support/reference_data.h"
#include "tests/tools/linksim/links.h"

namespace utralab {
namespace {

class AckTestBench final : private UplinkSource, private RakeListener {
 public:
  explicit AckTestBench(bool sends_acks) : sends_acks_(sends_acks) {}

  /// The share of ACK fields that are taken for an ACK.
  double run(const std::string& model, double ec_n0_db, double seconds) {
    // Ec counts a DPDCH 2.69 dB above the DPCCH. It is left out here, 20 dB under the noise.
    amplitude_ = static_cast<float>(std::sqrt(1 / (2 + power_from_db(2.69))));
    const LinkConfig config;
    ChannelSettings settings;
    settings.model = model;
    settings.uplink_snr_db = ec_n0_db;
    Propagation channel(settings, Direction::uplink, 1, 2, config.uplink_hz);
    UplinkTransmitter transmitter(config);
    UplinkRake rake(config, kSamplesPerChip * kUplinkOffsetChips, *this);
    SignalBuffer sent(1, kBlockSamples);
    SignalBuffer received(2, kBlockSamples);
    for (SampleTime first = 0; first < samples_in(seconds); first += kBlockSamples) {
      transmitter.transmit(first, CellTiming(), *this, sent.view());
      channel.push(sent.view());
      if (channel.available() < kBlockSamples) continue;
      channel.pull(received.view());
      rake.receive(received.view());
    }
    return static_cast<double>(acks_) / fields_;
  }

 private:
  static constexpr int kSettlingSubframes = 50;

  UplinkSymbol uplink_symbol(Symbol symbol) override {
    const int bit = floor_mod(symbol.index, kSymbolsPerSlot);
    const int slot = Slot::containing(symbol.first_chip()).in_frame();
    const Bit control = bit < dpcch::kPilots ? dpcch::pilot(slot, bit) : random_.next() & 1;
    const bool is_cqi = hsdpcch_position(symbol).bit >= hsdpcch::kAckBits;
    const float ack_level = sends_acks_ ? bit_level(1) : 0;
    return {amplitude_ * bit_level(control),
            amplitude_ * (is_cqi ? bit_level(random_.next() & 1) : ack_level)};
  }
  void take_pilots(Slot /*slot*/, bool /*signal_present*/, float /*es_n0*/) override {}
  void take_fbi_bit(Slot /*slot*/, CombinedBit /*bit*/) override {}
  void take_power_command(Slot /*slot*/, CombinedBit /*bits*/) override {}
  void take_hsdpcch_bit(Symbol symbol, CombinedBit bit) override {
    const HsdpcchReceiver::Decision decision = receiver_.take(symbol, bit);
    if (!decision.answer || decision.subframe.index < kSettlingSubframes) return;
    ++fields_;
    acks_ += decision.answer->front() == HarqFeedback::ack ? 1 : 0;
  }

  bool sends_acks_;
  float amplitude_ = 0;
  Random random_{11};
  HsdpcchReceiver receiver_;
  int fields_ = 0;
  int acks_ = 0;
};

TEST(AckDetection, MeetsTheRequirements) {
  REQUIRE_REFERENCE_DATA();
  for (const TableRow& row : reference_table("unverified/hsdpcch_ack_requirements")) {
    const std::string& number = row.text("case_0_is_static");
    const std::string model = number == "0" ? "static" : "case" + number;
    const double false_alarms =
        AckTestBench(false).run(model, row.real("false_alarm_ec_n0_db"), 10);
    const double misses = 1 - AckTestBench(true).run(model, row.real("misdetection_ec_n0_db"), 10);
    std::printf("%s: false alarms %.4f, misses %.4f\n", model.c_str(), false_alarms, misses);
    EXPECT_LE(false_alarms, row.real("max_probability")) << model;
    EXPECT_LE(misses, row.real("max_probability")) << model;
  }
}

}  // namespace
}  // namespace utralab
