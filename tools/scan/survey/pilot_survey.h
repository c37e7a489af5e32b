// What a cell's pilots tell: its timing, carrier, level, delay profile and number of antennas.
#pragma once

#include <optional>

#include "tools/scan/cell_pass.h"
#include "tools/scan/survey/measured_profile.h"

namespace utralab {

struct PilotSurvey {
  CellModel cell;           ///< Fitted to the segment, on the strongest path.
  MeasuredProfile profile;  ///< Summed over the slots, the pilots and the receive antennas.
  double io = 0;            ///< The power after the receive filter, summed likewise.
  int slots = 0;            ///< In which the cell was heard.
};

/// Empty if the cell is not there.
std::optional<PilotSurvey> survey_pilots(const CellModel& cell, const Segment& segment);

/// 1, 2 or 4, by which pilot patterns are on the air. `cell` must have been fitted.
int count_antennas(const CellModel& cell, const Segment& segment);

}  // namespace utralab
