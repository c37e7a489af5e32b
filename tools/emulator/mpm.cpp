#include "tools/emulator/mpm.h"

#include <fmt/format.h>

#include <stdexcept>

namespace utralab::emulator {
namespace {

constexpr const char* kSerial = "EE00001";
constexpr double kClaimLastsS = 5;
const std::vector<std::string> kSources{"internal", "external", "gpsdo"};

auto always(RpcValue value) {
  return [value = std::move(value)](const RpcValue& /*arguments*/) { return value; };
}

/// "RX1" to "TX2", or "rx" and "tx".
Side side_named(const std::string& name) {
  return std::tolower(static_cast<unsigned char>(name.at(0))) == 't' ? Side::tx : Side::rx;
}
int port_named(const std::string& name) { return name.ends_with('2') ? 1 : 0; }

double number_within(const RpcValue& value, double least, double most) {
  const double number = value;
  if (number >= least && number <= most) return number;
  throw std::out_of_range(fmt::format("{} is not within {} to {}", number, least, most));
}

}  // namespace

Mpm::Mpm(Hardware& hardware, Timekeeper& clock, RestartSteering& steering,
         const DeviceSettings& settings, int uhd_minor_version)
    : hardware_(hardware),
      clock_(clock),
      steering_(steering),
      settings_(settings),
      uhd_minor_version_(uhd_minor_version) {
  add_fixed_answers();
  add_session_methods();
  add_time_methods();
  add_source_methods();
  for (int slot = 0; slot < kDaughterboards; ++slot) add_daughterboard_methods(slot);
}

std::string Mpm::discovery_answer(std::string_view request) const {
  if (request.starts_with("MPM-ECHO")) return std::string(request);
  if (!request.starts_with("MPM-DISC")) return {};
  return fmt::format("USRP-MPM;type=n3xx;product={};serial={};name=utralab-emulator;claimed={}",
                     settings_.model.key, kSerial, claim_ ? "True" : "False");
}

RpcValue Mpm::call(int connection, const std::string& method, const RpcValue& arguments) {
  try {
    return dispatch(connection, method, arguments);
  } catch (const std::exception& error) {
    last_error_ = error.what();
    throw;
  }
}

RpcValue Mpm::dispatch(int connection, const std::string& method, RpcValue arguments) {
  if (method == "claim") return claim(connection);
  if (const auto open = open_methods_.find(method); open != open_methods_.end()) {
    return open->second(arguments);
  }
  const auto claimed = claimed_methods_.find(method);
  if (claimed == claimed_methods_.end()) {
    throw std::invalid_argument("the emulator has no call named " + method);
  }
  if (!claim_ || arguments.empty() || arguments[0] != claim_->token) {
    throw std::runtime_error("the device is not claimed by this program");
  }
  claim_->renewed_s = hardware_.now_s();
  arguments.erase(0);
  return claimed->second(arguments);
}

RpcValue Mpm::claim(int connection) {
  const double now_s = hardware_.now_s();
  if (claim_ && now_s < claim_->renewed_s + kClaimLastsS) {
    throw std::runtime_error("another program has claimed the device");
  }
  release();
  claim_ = Claim{fmt::format("{}@{}", connection, now_s), connection, now_s, &hardware_.power_up()};
  return claim_->token;
}

void Mpm::hang_up(int connection) {
  if (claim_ && claim_->connection == connection) release();
}

void Mpm::release() {
  if (!claim_) return;
  if (claim_->uhd_minor_version && !claim_->initialised) {
    hardware_.note_refused_version(*claim_->uhd_minor_version);
  }
  claim_.reset();
  hardware_.power_down();
}

/// From 4.4 on, UHD asks for it once before it sets up its timekeepers.
RpcValue Mpm::compatibility_number() {
  int minor = uhd_minor_version_;
  if (claim_) {
    minor = claim_->uhd_minor_version.value_or(claim_->has_asked_for_timekeepers ? 3 : minor);
    claim_->uhd_minor_version = minor;
    fpga().set_radio_layout(minor < 10 ? kRadioBeforeUhd410 : kRadioOfUhd410);
  }
  if (minor <= 4) return {4, minor == 4 ? 4 : 2};
  return minor < 10 ? RpcValue{5, 3} : RpcValue{6, 1};
}

RpcValue Mpm::device_info() const {
  return {{"type", "n3xx"},
          {"product", settings_.model.key},
          {"name", "utralab-emulator"},
          {"description", "N300-Series Device"},
          {"serial", kSerial},
          {"fpga", "HG"},
          {"connection", "remote"},
          {"claimed", claim_ ? "True" : "False"}};
}

void Mpm::add_fixed_answers() {
  const RpcValue none = RpcValue::array();
  const RpcValue nothing = RpcValue::object();
  // The product numbers of Magnesium and Rhodium, 0x150 and 0x152.
  const RpcValue daughterboard{{"pid", settings_.model.key == "n310" ? "336" : "338"},
                               {"serial", kSerial}};
  const RpcValue link{{"ipv4", kDeviceAddress},
                      {"port", std::to_string(kChdrPort)},
                      {"link_rate", "1250000000"},
                      {"type", "sfp"},
                      {"mtu", "9000"}};
  open_methods_ = {{"get_dboard_info", always(RpcValue::array({daughterboard, daughterboard}))},
                   {"get_proto_ver", always(kRfnocVersion)},
                   {"get_chdr_width", always(8 * kWordBytes)},
                   {"list_updateable_components", always(none)},
                   {"ping", [](const RpcValue& arguments) { return arguments.at(0); }}};
  claimed_methods_ = {
      {"reclaim", always(true)},
      {"get_log_buf", always(none)},
      {"get_init_status", always(RpcValue::array({"true", ""}))},
      {"pop_host_tasks", always(none)},
      {"supports_feature", always(false)},
      {"get_gpio_banks", always(none)},
      {"get_mb_eeprom", always({{"serial", kSerial}, {"product", settings_.model.key}})},
      {"get_db_eeprom", always(nothing)},
      {"get_chdr_link_types", always(RpcValue::array({"udp"}))},
      {"get_chdr_link_options", always(RpcValue::array({link}))},
      {"get_chdr_xport_adapters", always(nothing)},
      {"synchronize", always(nothing)},
      {"aggregate_sync_data", always(nothing)},
      {"set_tick_period", always(nullptr)},
      {"get_mb_sensors", always(RpcValue::array({"ref_locked"}))},
      {"get_mb_sensor",
       always(
           {{"name", "ref_locked"}, {"type", "BOOLEAN"}, {"unit", "locked"}, {"value", "true"}})}};
}

void Mpm::add_session_methods() {
  open_methods_["get_device_info"] = [this](const RpcValue&) { return device_info(); };
  open_methods_["get_mpm_compat_num"] = [this](const RpcValue&) { return compatibility_number(); };
  open_methods_["get_last_error"] = [this](const RpcValue&) { return last_error_; };
  claimed_methods_["unclaim"] = [this](const RpcValue&) {
    release();
    return true;
  };
  claimed_methods_["set_device_id"] = [this](const RpcValue& arguments) {
    fpga().set_device_id(arguments.at(0).get<std::uint16_t>());
    return arguments.at(0);
  };
  claimed_methods_["init"] = [this](const RpcValue& arguments) {
    claim_->initialised = true;
    const RpcValue& given = arguments.at(0);
    const std::string rate = given.value("master_clock_rate", "");
    set_master_clock(rate.empty() ? settings_.model.master_clocks_hz.front() : std::stod(rate));
    set_sources(given.value("clock_source", "internal"), given.value("time_source", "internal"));
    return true;
  };
}

void Mpm::add_time_methods() {
  claimed_methods_["get_num_timekeepers"] = [this](const RpcValue&) {
    claim_->has_asked_for_timekeepers = true;
    return 1;
  };
  claimed_methods_["get_clocks"] = [this](const RpcValue&) {
    const RpcValue radio{
        {"name", "radio_clk"}, {"freq", fmt::to_string(clock_.rate_hz())}, {"mutable", "true"}};
    return RpcValue::array({radio, {{"name", "bus_clk"}, {"freq", "200e6"}}});
  };
  claimed_methods_["get_timekeeper_time"] = [this](const RpcValue& arguments) {
    if (arguments.at(1).get<bool>()) return clock_.time_of_last_pulse();
    const Timestamp now = clock_.timestamp_of(clock_.tick_at(hardware_.now_s()));
    return steering_.time_to_read(now, clock_.rate_hz());
  };
  claimed_methods_["set_timekeeper_time"] = [this](const RpcValue& arguments) {
    const auto time = arguments.at(1).get<Timestamp>();
    const double now_s = hardware_.now_s();
    if (arguments.at(2).get<bool>()) {
      clock_.set_time_at_next_pulse(time);
    } else {
      fpga().change_at(now_s, [&] { clock_.set_time(time, clock_.tick_at(now_s)); });
    }
    return nullptr;
  };
}

/// Setting one source takes the other along, where the two would not go together.
void Mpm::add_source_methods() {
  const auto pair = [](const std::string& clock, const std::string& time) {
    return RpcValue{{"clock_source", clock}, {"time_source", time}};
  };
  claimed_methods_["get_clock_sources"] = claimed_methods_["get_time_sources"] = always(kSources);
  claimed_methods_["get_sync_sources"] =
      always(RpcValue::array({pair("internal", "internal"), pair("external", "internal"),
                              pair("external", "external"), pair("gpsdo", "gpsdo")}));
  claimed_methods_["get_clock_source"] = [this](const RpcValue&) { return clock_source_; };
  claimed_methods_["get_time_source"] = [this](const RpcValue&) { return time_source_; };
  claimed_methods_["get_sync_source"] = [this, pair](const RpcValue&) {
    return pair(clock_source_, time_source_);
  };
  claimed_methods_["set_clock_source"] = [this](const RpcValue& arguments) {
    const std::string clock = arguments.at(0);
    set_sources(clock, clock == "external" && time_source_ == "internal" ? "internal" : clock);
    return nullptr;
  };
  claimed_methods_["set_time_source"] = [this](const RpcValue& arguments) {
    const std::string time = arguments.at(0);
    set_sources(time == "internal" && clock_source_ == "external" ? "external" : time, time);
    return nullptr;
  };
  claimed_methods_["set_sync_source"] = [this](const RpcValue& arguments) {
    const RpcValue& given = arguments.at(0);
    set_sources(given.value("clock_source", clock_source_),
                given.value("time_source", time_source_));
    return nullptr;
  };
}

void Mpm::set_sources(const std::string& clock, const std::string& time) {
  const bool go_together = clock == time || (clock == "external" && time == "internal");
  if (std::ranges::count(kSources, clock) == 0 || !go_together) {
    throw std::invalid_argument(fmt::format(
        "the device cannot have the clock source {} with the time source {}", clock, time));
  }
  if (clock == "external" && !settings_.cables.reference) {
    throw std::runtime_error("the clock did not lock to the external reference");
  }
  clock_source_ = clock;
  time_source_ = time;
  clock_.connect_pulses(time != "external" || settings_.cables.pps);
}

void Mpm::set_master_clock(double rate_hz) {
  const std::vector<double>& rates_hz = settings_.model.master_clocks_hz;
  if (std::ranges::count(rates_hz, rate_hz) == 0) {
    throw std::invalid_argument(fmt::format("the master clock cannot be {} Hz, but only {}",
                                            rate_hz, fmt::join(rates_hz, ", ")));
  }
  fpga().set_master_clock(rate_hz, hardware_.now_s());
}

void Mpm::add_daughterboard_methods(int slot) {
  const auto add = [&](const char* name, Method method) {
    claimed_methods_[fmt::format("db_{}_{}", slot, name)] = std::move(method);
  };
  add("get_sensors", always(RpcValue::array()));
  add("get_master_clock_rate", [this](const RpcValue&) { return clock_.rate_hz(); });
  add("set_master_clock_rate", [this](const RpcValue& arguments) {
    set_master_clock(arguments.at(0).get<double>());
    return clock_.rate_hz();
  });
  if (settings_.model.key == "n310") return add_transceiver_methods(slot);
  add("is_lo_dist_present", always(false));
  add("enable_rx_lowband_lo", always(nullptr));
  add("enable_tx_lowband_lo", always(nullptr));
}

void Mpm::add_transceiver_methods(int slot) {
  const auto add = [&](const char* name, auto method) {
    claimed_methods_[fmt::format("db_{}_{}", slot, name)] = [=, this](const RpcValue& arguments) {
      const double now_s = hardware_.now_s();
      RpcValue result;
      fpga().change_at(now_s, [&] {
        result = method(dynamic_cast<Magnesium&>(fpga().daughterboard(slot)),
                        arguments.at(0).get<std::string>(), arguments);
      });
      return result;
    };
  };
  using Name = const std::string&;
  add("get_lo_source", [](Magnesium&, Name, const RpcValue&) { return "internal"; });
  add("get_lowband_lo_lock", [](Magnesium&, Name, const RpcValue&) { return true; });
  add("set_bandwidth", [](Magnesium&, Name, const RpcValue& arguments) { return arguments.at(1); });
  add("get_ad9371_lo_lock", [](Magnesium& board, Name chain, const RpcValue&) {
    return board.is_locked(side_named(chain));
  });
  add("get_freq", [](Magnesium& board, Name chain, const RpcValue&) {
    return board.transceiver_hz(side_named(chain));
  });
  add("set_freq", [this](Magnesium& board, Name chain, const RpcValue& arguments) {
    const double hz = number_within(arguments.at(1), 300e6, 6e9);
    board.tune_transceiver(side_named(chain), hz, hardware_.now_s());
    return hz;
  });
  add("get_gain", [](Magnesium& board, Name chain, const RpcValue&) {
    return board.transceiver_gain_db(side_named(chain), port_named(chain));
  });
  add("set_gain", [](Magnesium& board, Name chain, const RpcValue& arguments) {
    return board.transceiver_gain_db(side_named(chain), port_named(chain)) =
               number_within(arguments.at(1), 0, 42);
  });
}

}  // namespace utralab::emulator
