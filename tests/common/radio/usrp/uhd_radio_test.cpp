#include "common/radio/usrp/uhd_radio.h"

#include "tests/support/refusal.h"

namespace utralab {
namespace {

RadioConfig simulated_radio() {
  return {.device_args = {{"type", "utrasim"}},
          .module = "/nonexistent/module.so",
          .rx = {.antennas = 1, .carrier_hz = 2140e6, .gain_db = {}},
          .tx = {.antennas = 1, .carrier_hz = 1950e6, .gain_db = {}}};
}

TEST(UhdRadio, NamesAModuleThatIsMissing) {
  EXPECT_THAT([] { open_uhd_radio(simulated_radio()); },
              testing::ThrowsMessage<std::runtime_error>(testing::HasSubstr("module.so")));
}

}  // namespace
}  // namespace utralab
