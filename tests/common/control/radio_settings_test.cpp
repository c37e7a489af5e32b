#include "common/control/radio_settings.h"

#include "common/control/all_options.h"
#include "tests/support/refusal.h"
#include "tests/support/scratch_folder.h"

namespace utralab {
namespace {

using testing::IsSupersetOf;
using testing::Pair;

class RadioSettingsTest : public testing::Test {
 protected:
  RadioConfig config_for(Role role) const {
    const RadioProfile profile =
        load_radio_profile(settings.text("radio.profile"), UTRALAB_BINARY_DIR);
    return make_radio_config(settings, profile, role);
  }
  void use_profile(const std::string& text) {
    settings.set("radio.profile", folder.write("own.toml", text).string());
  }

  ScratchFolder folder;
  Settings settings{all_options()};
};

TEST_F(RadioSettingsTest, TheSimulatedRadioGetsItsSettingsByName) {
  settings.assign("channel.geometry_db=2.5");
  settings.assign("seed=9");
  settings.assign("radio.args=master_clock_rate=30.72e6");
  const RadioConfig ue = config_for(Role::ue);
  EXPECT_THAT(ue.device_args,
              IsSupersetOf({Pair("type", "utrasim"), Pair("role", "ue"), Pair("seed", "9"),
                            Pair("channel.geometry_db", "2.5"), Pair("sim.clock", "live"),
                            Pair("master_clock_rate", "30.72e6")}));
  EXPECT_FALSE(ue.device_args.contains("channel.speed_kmh"));
  EXPECT_EQ(ue.rx.carrier_hz, 2140e6);
  EXPECT_EQ(ue.tx.carrier_hz, 1950e6);
  EXPECT_EQ(config_for(Role::nodeb).tx.carrier_hz, 2140e6);
}

TEST_F(RadioSettingsTest, ARealRadioNeedsItsOwnCarrierAndAGain) {
  use_profile("args = 'type=b200'");
  settings.assign("radio.downlink_hz=2140M");
  EXPECT_REFUSAL(config_for(Role::nodeb), "radio.tx_gain_db");
  settings.assign("radio.tx_gain_db=20");
  EXPECT_EQ(config_for(Role::nodeb).device_args, (DeviceArgs{{"type", "b200"}}));
  EXPECT_EQ(config_for(Role::nodeb).tx.gain_db, 20);
  EXPECT_REFUSAL(config_for(Role::ue), "radio.uplink_hz");
  settings.assign("sim.clock=lockstep");
  EXPECT_REFUSAL(config_for(Role::nodeb), "sim.clock is for the simulated radio");
}

TEST_F(RadioSettingsTest, OnlyAProfileGivesTheTypeOfRadio) {
  settings.assign("radio.args=type=b200");
  EXPECT_REFUSAL(config_for(Role::ue), "set radio.profile");
  use_profile("args = 'serial=1'");
  EXPECT_REFUSAL(config_for(Role::ue), "needs a type");
  settings.assign("radio.profile=b999");
  EXPECT_REFUSAL(config_for(Role::ue), "utrasim");
}

TEST_F(RadioSettingsTest, LockstepNeverAsksForRealTime) {
  EXPECT_GT(make_driver_config(settings).realtime_priority, 1);
  settings.assign("sim.clock=lockstep");
  EXPECT_EQ(make_driver_config(settings).realtime_priority, 0);
}

}  // namespace
}  // namespace utralab
