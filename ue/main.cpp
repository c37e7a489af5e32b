// utralab-ue: the UE on its radio.
#include "common/control/end/end_command.h"
#include "common/control/settings/link_settings.h"
#include "common/control/settings/radio_settings.h"
#include "ue/ue_core.h"

int main(int argc, char** argv) {
  using namespace utralab;
  const auto make_core = [](const Settings& settings, CodingMode mode) {
    LinkConfig link = config_of_ue(make_link_config(settings), settings.integer("ue.index"));
    link.ue.helper_threads = helper_threads_from(settings);
    return ConfiguredCore{std::make_unique<UeCore>(link, mode), link, UeCore::prepare_change};
  };
  return run_program(end_command(Role::ue, make_core), argc, argv);
}
