#include "tools/latency/lead_sweep.h"

namespace utralab {
namespace {

// 333, 1000, 1666 and every further 667 µs are the longest that each feedback delay allows.
constexpr std::array kTrialLeadsUs{100,  133,  200,  333,  500,  666,  833,
                                   1000, 1333, 1666, 2000, 2333, 3000, 4000};

}  // namespace

bool LeadTrial::sustained() const {
  return link_came_up && share(Loop::weights) >= kSustainedSlotLoopShare &&
         share(Loop::power) >= kSustainedSlotLoopShare && share(Loop::harq) >= kSustainedHarqShare;
}

LeadTrial lead_trial(int lead_us, int delay_slots, const LatencyFigures& figures) {
  LeadTrial trial{lead_us, delay_slots, figures.measured_seconds > 0};
  for (const Loop loop : kLoops) {
    trial.on_time[static_cast<int>(loop)] =
        trial.link_came_up ? figures.loop(loop).on_time_share() : 0;
  }
  return trial;
}

LeadSweep sweep_leads(double longest_us,
                      const std::function<std::optional<LeadTrial>(int lead_us)>& run) {
  LeadSweep sweep;
  for (const int lead_us : kTrialLeadsUs) {
    if (lead_us > longest_us) break;
    const std::optional<LeadTrial> trial = run(lead_us);
    if (!trial) break;
    sweep.trials.push_back(*trial);
    if (!trial->sustained()) {
      sweep.least_lead_us.reset();
    } else if (sweep.least_lead_us) {
      break;
    } else {
      sweep.least_lead_us = lead_us;
    }
  }
  return sweep;
}

}  // namespace utralab
