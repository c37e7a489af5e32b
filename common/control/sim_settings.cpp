#include "common/control/sim_settings.h"

namespace utralab {

Options channel_options() {
  return {
      {"channel.model",
       Choices{{"static", "flat", "ped-a", "ped-b", "veh-a", "veh-b", "case1", "case2", "case3",
                "case4", "case5", "case6"}},
       "ped-a", "Propagation model. case1 to case6 are those of TS 25.101 annex B."},
      {"channel.speed_kmh", RealRange{0, 500}, std::nullopt,
       "Speed of the UE. Unset, it is 3, or the speed that belongs to a TS 25.101 case."},
      {"channel.geometry_db", RealRange{-30, 60}, "15",
       "Îor/Ioc at each UE antenna, with Îor the mean for a unit-gain channel."},
      {"channel.correlation", Choices{{"none", "micro", "macro", "subarray"}}, "none",
       "Correlation between the Node B's antennas."},
      {"channel.chip_spaced", BooleanType{}, "false",
       "Splits each path's power between the two nearest whole chips, as TR 25.869 does."},
      {"channel.uplink", BooleanType{}, "true", "false cuts the uplink."},
      {"channel.uplink_snr_db", RealRange{-40, 60}, "10",
       "Chip SNR at each Node B antenna when the UE sends at its maximum power."},
  };
}

Options sim_options() {
  return {
      {"sim.clock", Choices{{"live", "lockstep"}}, "live",
       "live is the wall clock. In lockstep, time waits for the slowest node: nothing is late, "
       "and the seed fixes every figure."},
      {"sim.ue_ppm", RealRange{-20, 20}, "0",
       "Error of the UE's oscillator, on its carrier and its sample clock alike."},
      {"sim.air", TextType{}, std::nullopt,
       "Name of the simulated air; radios with the same name hear each other. Unset, the demo "
       "makes a private one and the programs use the simulated radio's default."},
      {"sim.nodes", IntegerRange{1, 8}, std::nullopt,
       "Radios that lockstep time waits for before it starts. Unset, it is 2 in the demo and 1 "
       "otherwise."},
  };
}

}  // namespace utralab
