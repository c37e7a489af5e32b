// How many antennas one end of a link has.
#pragma once

#include "common/control/role.h"
#include "common/feedback/cell_selection.h"
#include "common/radio/usrp/radio_config.h"

namespace utralab {

inline RadioConfig with_antennas(RadioConfig config, const LinkConfig& link, Role role) {
  config.tx.antennas =
      role == Role::nodeb ? link.cell.antennas * cell_count(link.cell_selection) : 1;
  config.rx.antennas = role == Role::nodeb ? link.cell.rx_antennas : link.ue.antennas;
  return config;
}

}  // namespace utralab
