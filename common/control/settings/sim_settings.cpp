#include "common/control/settings/sim_settings.h"

namespace utralab {

Options channel_options() {
  constexpr RealRange kWavelengths{0, 100};
  constexpr RealRange kSlantDeg{-90, 90};
  return {
      {"channel.model",
       Choices{{"static",    "flat",         "ped-a",      "ped-b",       "veh-a",
                "veh-b",     "case1",        "case2",      "case3",       "case4",
                "case5",     "case6",        "scm-case1",  "scm-case2",   "scm-case3",
                "scm-case4", "scm-suburban", "scm-urban8", "scm-urban15", "scm-micro"}},
       "ped-a",
       "Propagation model. case1 to case6 are those of TS 25.101 annex B, and the scm models those "
       "of TR 25.996."},
      {"channel.profile", TextType{}, std::nullopt,
       "A TOML or CSV file with delay_ns and power_db. Its Rayleigh taps replace the model's."},
      {"channel.speed_kmh", RealRange{0, 500}, std::nullopt,
       "Speed of the UE. Unset, it is 3, or the speed that belongs to a TS 25.101 case."},
      {"channel.geometry_db", RealRange{-30, 60}, "15",
       "Îor/Ioc at each UE antenna, with Îor the mean for a unit-gain channel."},
      {"channel.bearing_deg", RealRange{-180, 180}, std::nullopt,
       "Direction of the UE from the Node B's broadside. Unset, an scm model chooses it, and the "
       "others take 0."},
      {"channel.speed_timeline", TextType{}, std::nullopt,
       "The speed as SECONDS:VALUE pairs joined by straight lines, such as '0:3 10:120'."},
      {"channel.geometry_timeline", TextType{}, std::nullopt, "The geometry, in the same form."},
      {"channel.bearing_timeline", TextType{}, std::nullopt, "The bearing, in the same form."},
      {"channel.correlation", Choices{{"none", "micro", "macro", "subarray"}}, "none",
       "Correlation between the Node B's antennas, for models other than scm."},
      {"channel.calibrated", BooleanType{}, "false",
       "Aligns the Node B's transmit chains. Otherwise each adds a fixed random phase."},
      {"channel.chip_spaced", BooleanType{}, "false",
       "Splits each path's power between the two nearest whole chips, as TR 25.869 does."},
      {"channel.bs_spacing", kWavelengths, "0.5",
       "Between the Node B's antennas, in downlink wavelengths, for the scm models."},
      {"channel.ue_spacing", kWavelengths, "0.5", "The same for the UE."},
      {"channel.bs_positions", TextType{}, std::nullopt,
       "An uneven array in place of the spacing, in wavelengths, such as '0 0.5 10 10.5'."},
      {"channel.ue_positions", TextType{}, std::nullopt, "The same for the UE."},
      {"channel.bs_pattern", Choices{{"3-sector", "6-sector", "omni"}}, std::nullopt,
       "Pattern of a Node B antenna. Unset, it is omni for the scm-case models and 3-sector for "
       "the other scm models."},
      {"channel.bs_spread_deg", IntegerChoices{{2, 5}}, "5",
       "Angle spread of a path at the Node B, for the scm-case models: 2 at a bearing of 50, or 5 "
       "at 20."},
      {"channel.ue_spectrum", Choices{{"laplacian", "uniform"}}, "laplacian",
       "Angular spectrum of a path at the UE, for scm-case1 to scm-case3."},
      {"channel.distance_m", RealRange{20, 10'000}, std::nullopt,
       "From the Node B to the UE, for line of sight and far scatterers. Unset, the seed places "
       "the UE in the cell."},
      {"channel.los", BooleanType{}, "false",
       "Line of sight: always in scm-case1, and by chance within 300 m in scm-micro."},
      {"channel.far_scatterers", BooleanType{}, "false",
       "Moves two paths of scm-urban8 or scm-urban15 to a distant cluster."},
      {"channel.urban_canyon", BooleanType{}, "false",
       "Sends the paths of scm-urban8, scm-urban15 or scm-micro along a street, in nine drops of "
       "ten."},
      {"channel.polarised", BooleanType{}, "false",
       "Makes both arrays of crossed pairs, in scm-suburban, scm-urban8, scm-urban15 or "
       "scm-micro."},
      {"channel.bs_slant_deg", kSlantDeg, "45",
       "Tilt from the vertical of the first antenna in each of the Node B's crossed pairs."},
      {"channel.ue_slant_deg", kSlantDeg, "0", "The same for the UE."},
      {"channel.uplink", BooleanType{}, "true", "false cuts the uplink."},
      {"channel.uplink_snr_db", RealRange{-40, 60}, "10",
       "Chip SNR at each Node B antenna when the UE sends at its maximum power."},
  };
}

Options sim_options() {
  constexpr RealRange kIqGainDb{-3, 3};
  constexpr RealRange kIqPhaseDeg{-20, 20};
  constexpr RealRange kHostDelayUs{0, 10000};
  constexpr RealRange kDcDbfs{-200, -10};
  return {
      {"sim.clock", Choices{{"live", "lockstep"}}, "live",
       "live is the wall clock. In lockstep, time waits for the slowest node: the host makes "
       "nothing late, and the seed fixes every figure."},
      {"sim.ue_ppm", RealRange{-20, 20}, "0",
       "Error of the UE's oscillator, on its carrier and its sample clock alike. The cell search "
       "covers 26 kHz, which is 12 ppm at 2.14 GHz."},
      {"sim.air", TextType{}, std::nullopt,
       "Name of the simulated air; radios with the same name hear each other. Unset, the demo "
       "makes a private one and the programs use the simulated radio's default."},
      {"sim.nodes", IntegerRange{1, 8}, std::nullopt,
       "Radios that lockstep time waits for before it starts. Unset, it is 1, or in the demo "
       "1 + cell.ues."},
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
       "overflow@ue:1.0,fade@2.0+0.3. The kinds are late, underflow, overflow, stall, fade, "
       "lost-packet, lost-rx-packet, lost-ack, rx-hang, tx-hang, slow-start, failed-tune and "
       "wrong-rate."},
      {"sim.fault_rate_hz", RealRange{0, 100}, std::nullopt,
       "Random faults in each second of air time, from 1 s on. The seed fixes them."},
      {"sim.host_delay_us", kHostDelayUs, std::nullopt,
       "One way between the simulated radio and the host. Unset, it is the posed device's, or 0."},
      {"sim.host_jitter_us", kHostDelayUs, std::nullopt,
       "Each packet takes up to this much longer. Unset, it is the posed device's, or 0."},
      {"sim.restart_tick", IntegerRange{0, 255}, std::nullopt,
       "Master-clock ticks past the sample grid at which reception restarts after the first "
       "overflow; each further one adds a tick. Unset, the seed chooses for a posed device."},
      {"sim.lna_gain_db", RealRange{-60, 100}, std::nullopt,
       "Receive gain from which an amplifier is switched in, which turns the phase. Unset, it is "
       "50 for a posed N310, and the others have none."},
      {"sim.blocker_db", RealRange{-60, 80}, std::nullopt,
       "A carrier 10 MHz from the received one, over a signal at full power. What the analogue "
       "filter leaves of it can make the converter clip."},
  };
}

Options emulator_options() {
  return {
      {"sim.transport", Choices{{"direct", "wire"}}, "direct",
       "wire: the demo's Node B reaches its N310 or N320 through UHD's own driver and the "
       "emulator, in a private network namespace."},
      {"emulator.role", Choices{{"nodeb", "ue"}}, std::nullopt,
       "The end whose channel, clock and faults `utralab emulate` has. Unset, it receives as a UE "
       "does near the downlink carrier, and as a Node B does near the uplink's."},
      {"emulator.uhd_version", Choices{{"4.4", "4.5", "4.6", "4.7", "4.8", "4.9", "4.10"}},
       std::nullopt,
       "The UHD of the emulator's clients; it knows an older one by itself. Unset, it is this "
       "build's if that is among these, and otherwise 4.10."},
  };
}

}  // namespace utralab
