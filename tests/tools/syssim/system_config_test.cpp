#include "tools/syssim/system_config.h"

#include <gtest/gtest.h>

#include "tests/support/reported_settings.h"

namespace utralab {
namespace {

TEST(SystemConfig, AUarfcnTakesThePlaceOfTheStudysCarrier) {
  EXPECT_EQ(make_system_config(with_system_defaults(settings_given({}))).link.downlink_hz, 2e9);
  const Settings band_5 = with_system_defaults(settings_given({"radio.downlink_uarfcn=4400"}));
  EXPECT_EQ(make_system_config(band_5).link.downlink_hz, 880e6);
}

TEST(SystemConfig, AReportsSettingsGiveTheSameSystemAgain) {
  const auto traits = [](const SystemConfig& config) {
    return std::tuple(config.users(), config.link.ue.antennas, config.link.ue.receiver,
                      config.link.hsdsch.variant, config.feedback.report_error_rate,
                      config.network.path_loss.shadowing_db, config.traffic.model);
  };
  for (const char* given : {"seed=1", "system.layout=single-link", "channel.model=scm-urban15",
                            "hsdsch.variant=standard", "hsdsch.mimo=code-reuse"}) {
    const Settings settings = with_system_defaults(settings_given({given}));
    EXPECT_EQ(traits(make_system_config(with_system_defaults(as_reported(settings)))),
              traits(make_system_config(settings)))
        << given;
  }
}

}  // namespace
}  // namespace utralab
