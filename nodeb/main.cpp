// utralab-nodeb: the Node B on its radio.
#include "common/control/end/end_command.h"
#include "common/control/settings/link_settings.h"
#include "nodeb/nodeb_core.h"

int main(int argc, char** argv) {
  using namespace utralab;
  const auto make_core = [](const Settings& settings, CodingMode mode) {
    const LinkConfig link = make_link_config(settings);
    return ConfiguredCore{std::make_unique<NodeBCore>(link, mode), link, NodeBCore::prepare_change};
  };
  return run_program(end_command(Role::nodeb, make_core), argc, argv);
}
