#include "common/control/settings/default_settings.h"

#include "common/control/settings/all_options.h"
#include "common/control/settings/link_settings.h"
#include "common/control/settings/radio_settings.h"
#include "tests/support/refusal.h"
#include "tests/support/reported_settings.h"
#include "tests/support/scratch_folder.h"

namespace utralab {
namespace {

TEST(DefaultSettings, OnlyAnotherValueIsAChange) {
  const Settings settings =
      settings_given({"study.codes=20.0", "study.harq=off", "channel.speed_kmh=3"});
  EXPECT_FALSE(is_changed(settings, "study.codes"));
  EXPECT_FALSE(is_changed(settings, "study.tti_slots"));
  EXPECT_TRUE(is_changed(settings, "study.harq"));
  EXPECT_TRUE(is_changed(settings, "channel.speed_kmh"));
}

TEST(DefaultSettings, AReportsSettingsGiveTheSameLinkAgain) {
  const auto traits = [](const LinkConfig& link) {
    return std::tuple(link.cell.antennas, link.ue.antennas, link.ue.receiver, link.study.streams,
                      link.diversity.scheme, link.hsdsch.variant, link.downlink_hz, link.uplink_hz);
  };
  for (const char* given : {"seed=1", "radio.downlink_uarfcn=4400", "radio.uplink_uarfcn=2712",
                            "hsdsch.fixed=mcs3", "hsdsch.mimo=code-reuse", "hsdsch.mimo=punctured",
                            "cell.selection=fast", "service=dch", "link.channel_estimate=ideal"}) {
    const Settings settings = settings_given({given});
    EXPECT_EQ(
        traits(make_link_config(as_reported(with_implied_defaults(settings)), Venue::simulator)),
        traits(make_link_config(settings, Venue::simulator)))
        << given;
  }
}

TEST(DefaultSettings, CodeReuseChoosesItsAntennasAndDetector) {
  const Settings two = with_implied_defaults(settings_given({"hsdsch.mimo=code-reuse"}));
  EXPECT_EQ(two.integer("ue.antennas"), 2);
  EXPECT_EQ(two.text("ue.receiver"), "ml");
  const Settings four =
      with_implied_defaults(settings_given({"hsdsch.mimo=code-reuse", "study.streams=4"}));
  EXPECT_EQ(four.integer("ue.antennas"), 4);
  EXPECT_EQ(four.text("ue.receiver"), "vblast");
}

TEST(DefaultSettings, AReportChoosesNoCarrierForARealRadio) {
  Settings settings = as_reported(settings_given({"radio.profile=x310", "radio.tx_gain_db=10"}));
  const RadioProfile profile = radio_profile_from(settings, UTRALAB_BINARY_DIR);
  EXPECT_REFUSAL(make_radio_config(settings, profile, Role::nodeb), "does not transmit until");
  settings.assign("radio.downlink_uarfcn=4400");
  EXPECT_EQ(make_radio_config(settings, profile, Role::nodeb).tx.carrier_hz, 880e6);
}

TEST(DefaultSettings, ARealRadioNeedsTheCarrierOfAStoredResultAgain) {
  const ScratchFolder folder;
  Settings settings = settings_given({"radio.profile=x310"});
  settings.load(folder.write("run.json", R"({"settings": {"radio.tx_gain_db": 10,
      "radio.downlink_hz": 900e6, "radio.uplink_hz": 1950e6}})"));
  const RadioProfile profile = radio_profile_from(settings, UTRALAB_BINARY_DIR);
  EXPECT_REFUSAL(make_radio_config(settings, profile, Role::nodeb), "give radio.downlink_hz");
  settings.assign("radio.downlink_hz=900M");
  EXPECT_EQ(make_radio_config(settings, profile, Role::nodeb).tx.carrier_hz, 900e6);
  EXPECT_REFUSAL(make_radio_config(settings, profile, Role::ue), "give radio.uplink_hz");
}

}  // namespace
}  // namespace utralab
