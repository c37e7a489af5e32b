#include "common/control/settings/radio_settings.h"

#include "common/control/settings/all_options.h"
#include "tests/support/refusal.h"
#include "tests/support/scratch_folder.h"

namespace utralab {
namespace {

using testing::IsSupersetOf;
using testing::Pair;

class RadioSettingsTest : public testing::Test {
 protected:
  RadioProfile profile() const { return radio_profile_from(settings, UTRALAB_BINARY_DIR); }
  RadioConfig config_for(Role role) const { return make_radio_config(settings, profile(), role); }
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

TEST_F(RadioSettingsTest, NoProfileTransmitsUntilItHasACarrierAndAGain) {
  for (const char* name : {"b210", "x310", "x310-dual", "n310", "n320", "x410"}) {
    for (const char* given : {"seed=1", "radio.tx_gain_db=10", "radio.downlink_uarfcn=10700"}) {
      settings = Settings(all_options());
      settings.set("radio.profile", name);
      settings.assign(given);
      for (const Role role : {Role::nodeb, Role::ue}) {
        EXPECT_REFUSAL(config_for(role), "does not transmit until");
        EXPECT_REFUSAL(make_loopback_config(settings, profile(), role), "does not transmit until");
        EXPECT_EQ(make_listener_config(settings, profile(), role).tx.antennas, 0);
      }
    }
  }
}

TEST_F(RadioSettingsTest, ARealRadioCannotPassAsSimulated) {
  use_profile("args = 'type=b200'\nsimulated = true");
  EXPECT_REFUSAL(profile(), "type=utrasim");
  use_profile("args = 'type=b200'");
  settings.assign("radio.pose=true");
  EXPECT_REFUSAL(profile(), "has no `device`");
}

TEST_F(RadioSettingsTest, ANetworkRadioNeedsAnAddress) {
  for (const char* text :
       {"args = 'type=x300'", "args = 'type=n3xx,serial=31A4F2B'", "args = 'type=x4xx,addr='",
        "args = 'type=new'\ntransport = 'ethernet'"}) {
    use_profile(text);
    EXPECT_REFUSAL(profile(), "give addr=ADDRESS");
  }
  use_profile("args = 'type=x300,addr0=192.0.2.9'\nboards = 2");
  EXPECT_REFUSAL(profile(), "give addr1=ADDRESS");
  use_profile("args = 'type=x300'\ndevice = 'x310'");
  for (const char* args : {"addr=192.0.2.9", "addr0=192.0.2.9", "resource=RIO0"}) {
    settings.set("radio.args", args);
    EXPECT_NO_THROW(profile()) << args;
  }
  settings.assign("radio.args=serial=1");
  settings.assign("radio.pose=true");
  EXPECT_TRUE(profile().simulated);
}

TEST_F(RadioSettingsTest, PosingKeepsNoArgumentThatLeadsToHardware) {
  settings.assign("radio.profile=x310-dual");
  settings.assign("radio.args=resource=RIO0,use_dpdk=1,master_clock_rate=200e6");
  settings.assign("radio.pose=true");
  EXPECT_EQ(profile().device_args, (DeviceArgs{{"type", "utrasim"},
                                               {"sim.device", "x310"},
                                               {"sim.boards", "2"},
                                               {"master_clock_rate", "200e6"},
                                               {"clock_source", "external"},
                                               {"time_source", "external"}}));
}

TEST_F(RadioSettingsTest, SettingsReplaceTheProfilesValues) {
  for (const char* text : {"radio.profile=n310", "radio.downlink_uarfcn=10700",
                           "radio.tx_gain_db=10", "radio.args=addr=192.0.2.9"}) {
    settings.assign(text);
  }
  EXPECT_EQ(config_for(Role::ue).timing.offset_samples, 50);
  settings.assign("radio.time_source=external");
  EXPECT_REFUSAL(config_for(Role::ue), "the same value");
  settings.assign("radio.clock_source=external");
  settings.assign("radio.tx_offset_samples=61");
  settings.assign("radio.tx_delays_ns=0 -12.5");
  const RadioConfig config = config_for(Role::nodeb);
  EXPECT_THAT(config.device_args, IsSupersetOf({Pair("type", "n3xx"), Pair("addr", "192.0.2.9"),
                                                Pair("clock_source", "external"),
                                                Pair("master_clock_rate", "122880000")}));
  EXPECT_EQ(config.timing.offset_samples, 61);
  EXPECT_THAT(config.timing.delays_s, testing::ElementsAre(0, testing::DoubleEq(-12.5e-9)));
  for (const char* bad : {"0,1", "1 2 3 4 5", "9000", "nan"}) {
    settings.set("radio.tx_delays_ns", bad);
    EXPECT_REFUSAL(config_for(Role::nodeb), "radio.tx_delays_ns");
  }
}

TEST_F(RadioSettingsTest, AProfilesLeadCannotChangeTheFeedbackDelayUnseen) {
  settings.assign("radio.profile=b210");
  settings.assign("radio.pose=true");
  EXPECT_REFUSAL(config_for(Role::ue), "txdiv.delay_slots=4 at both ends");
  settings.assign("txdiv.delay_slots=4");
  EXPECT_NO_THROW(config_for(Role::ue));
}

TEST_F(RadioSettingsTest, LockstepNeverAsksForRealTime) {
  EXPECT_GT(make_driver_config(settings).realtime_priority, 1);
  settings.assign("sim.clock=lockstep");
  EXPECT_EQ(make_driver_config(settings).realtime_priority, 0);
}

}  // namespace
}  // namespace utralab
