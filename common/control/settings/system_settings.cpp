#include "common/control/settings/system_settings.h"

#include "common/control/settings/cell_settings.h"
#include "common/control/settings/conditions.h"

namespace utralab {

Options system_options() {
  constexpr RealRange kShare{0, 1};
  const auto with = [](const Condition& condition) { return Scope{use::kAll, {condition}}; };
  const Scope network = with(when::is("system.layout", {"network"}));
  const Scope contended = with(when::either(when::is_not("system.users_per_sector", {"1"}),
                                            when::is("system.fcs", {"true"})));
  const Scope web = with(when::is("system.traffic", {"web", "web-tcp"}));
  const Options options{
      {"system.layout", Choices{{"network", "single-link"}}, "network",
       "57 sectors, or one sector with the white interference and the defaults of utralab link."},
      {"system.users_per_sector", IntegerRange{1, 2000}, std::nullopt,
       "Data users of each sector. Unset, it is 37 in the single-ray channel, 10 in any other, and "
       "1 in a single link."},
      {"system.scheduler", scheduler_names(), "max-ci", "How each sector shares its HS-DSCH.",
       contended},
      {"system.fcs", BooleanType{}, "false",
       "Fast cell selection: each report names the best of the UE's three strongest sectors.",
       network},
      {"system.settle_seconds", RealRange{0, 10'000}, std::nullopt,
       "Air time before the measurement. Unset, it is 0.2 with full buffers. With web traffic it "
       "is 20 in the single-ray channel and 2 in any other."},
      {"system.site_distance_m", RealRange{200, 20'000}, std::nullopt,
       "Between neighbouring sites. Unset, it is 2800, or that of the scm environment.", network},
      {"system.wrap_around", BooleanType{}, "true",
       "The 19 sites repeat, so that every sector is as a centre one.", network},
      {"system.path_loss_exponent", RealRange{2, 6}, std::nullopt,
       "Slope of the path loss, which keeps its value at 1 km. Unset, it is 3.76, or that of the "
       "scm environment.",
       network},
      {"system.shadowing_db", RealRange{0, 15}, std::nullopt,
       "Standard deviation of the shadowing. Unset, it is 8, or that of the scm environment.",
       network},
      {"system.site_correlation", kShare, "0.5",
       "Correlation of the shadowing from two sites. The scm environments have their own.",
       network},
      {"system.shadowing_distance_m", RealRange{1, 1000}, "50",
       "Distance over which the shadowing's correlation falls to a half.", network},
      {"system.power_w", RealRange{0.01, 200}, "17", "A sector's full power.", network},
      {"system.noise_figure_db", RealRange{0, 30}, "9", "Of the UEs.", network},
      {"system.recovered_power", RealRange{0.5, 1}, std::nullopt,
       "Share of the serving sector's power that the UE recovers; the rest interferes. Unset, it "
       "is 0.98 in a network with channel.model=flat, and otherwise 1."},
      {"system.constant_power", BooleanType{}, "false",
       "Sectors send their full power even when they have no data.", network},
      {"system.speed_distribution", BooleanType{}, "false",
       "Draws each user's speed from TR 25.848 Table 38, in place of channel.speed_kmh."},
      {"system.traffic", Choices{{"web", "web-tcp", "full-buffer"}}, std::nullopt,
       "Web pages in open loop or with TCP slow start, or full buffers. Unset, it is web, or "
       "full-buffer in a single link and in an scm environment."},
      {"system.reading_seconds", RealRange{0.01, 1000}, "5",
       "Mean time from the end of a packet call to the next.", web},
      {"system.largest_call_kb", RealRange{4.5, 100'000}, "2000",
       "Cap on the Pareto size of a packet call.", web},
      {"system.packet_bytes", IntegerRange{40, 9000}, "1500", "Size of a call's packets.", web},
      {"system.source_mbps", RealRange{0.01, 1000}, "2",
       "Mean rate at which a call's packets arrive, in open loop.",
       with(when::is("system.traffic", {"web"}))},
      {"system.round_trip_ms", RealRange{0, 2000}, "100",
       "From a packet's delivery to the arrival of those that its TCP acknowledgement frees.",
       with(when::is("system.traffic", {"web-tcp"}))},
      {"system.dedicated_channels", IntegerRange{1, 2000}, "80",
       "Packet calls that a sector serves at once; others wait. 80 are the SF256 codes that the "
       "common channels and 20 HS-PDSCH codes leave. Full buffers have no such limit.",
       web},
      {"system.voice_erlangs", RealRange{0, 120}, "0", "Mean number of speech calls in a sector.",
       network},
      {"system.voice_ec_ior_db", RealRange{-30, -7}, "-14.5",
       "Power that a talking user needs at a geometry of 0 dB.",
       with(when::is_not("system.voice_erlangs", {"0"}))},
      {"system.report_delay_ms", RealRange{0, 60}, std::nullopt,
       "From a measured TTI to the one that uses its report, in whole TTIs and at least one. "
       "Unset, it is 10, or 8 with the standard HS-DSCH."},
      {"system.retry_delay_ttis", IntegerRange{0, 20}, std::nullopt,
       "From a NACK until its block has priority. Unset, it is 5 in a network with the HS-DSCH of "
       "TR 25.848, and otherwise 0.",
       contended},
      {"system.measurement_error_db", RealRange{0, 10}, "0",
       "Standard deviation of a Gaussian error on each measurement. This and the next two follow "
       "their study.* namesakes, if only those are set."},
      {"system.report_error_rate", kShare, std::nullopt,
       "Share of the reports, with their cell selections, that are lost. Unset, it is 0.01, or 0 "
       "in a single link."},
      {"system.ack_error_rate", kShare, "0", "Share of the ACKs that are taken for NACKs."},
  };
  return within({use::kSystem}, options);
}

}  // namespace utralab
