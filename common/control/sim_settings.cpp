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
  constexpr RealRange kIqGainDb{-3, 3};
  constexpr RealRange kIqPhaseDeg{-20, 20};
  constexpr RealRange kDcDbfs{-200, -10};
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
      {"sim.impairments", Choices{{"none", "b210"}}, "none",
       "Flaws of both radios. b210 is an estimate of that USRP's, not a measurement. Each of the "
       "next eleven settings, if set, replaces the preset's value."},
      {"sim.tx_iq_gain_db", kIqGainDb, std::nullopt, "Gain of I over Q in the transmitter."},
      {"sim.tx_iq_phase_deg", kIqPhaseDeg, std::nullopt, "Quadrature error of the transmitter."},
      {"sim.tx_dc_dbfs", kDcDbfs, std::nullopt, "Carrier leak of each transmit chain."},
      {"sim.rx_iq_gain_db", kIqGainDb, std::nullopt, "Gain of I over Q in the receiver."},
      {"sim.rx_iq_phase_deg", kIqPhaseDeg, std::nullopt, "Quadrature error of the receiver."},
      {"sim.rx_dc_dbfs", kDcDbfs, std::nullopt, "DC offset at each receive converter."},
      {"sim.phase_noise_deg", RealRange{0, 30}, std::nullopt,
       "RMS phase noise of each local oscillator."},
      {"sim.phase_noise_khz", RealRange{0.1, 150}, std::nullopt,
       "Offset at which the phase noise is 3 dB down; 40 in both presets."},
      {"sim.converter_bits", IntegerRange{0, 16}, std::nullopt,
       "Width of the converters, which round and clip. 0 is an ideal one."},
      {"sim.chain_delay_ns", RealRange{0, 500}, std::nullopt,
       "Delay of each transmit chain behind the one before it."},
      {"sim.chain_drift_deg_s", RealRange{-360, 360}, std::nullopt,
       "Phase drift of each transmit chain against the one before it, in degrees a second."},
      {"sim.faults", TextType{}, std::nullopt,
       "Faults to inject, each as KIND@[END:]START[+DURATION] in seconds of air time, such as "
       "overflow@ue:1.0,fade@2.0+0.3. The kinds are late, underflow, overflow, stall and fade."},
      {"sim.fault_rate_hz", RealRange{0, 100}, std::nullopt,
       "Random faults in each second of air time, from 1 s on. The seed fixes them."},
  };
}

}  // namespace utralab
