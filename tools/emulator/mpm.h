// MPM, the program on an N3xx's own processor: the calls that UHD 4.1 to 4.10 make of it.
#pragma once

#include <functional>
#include <map>
#include <optional>

#include "tools/emulator/fpga/fpga.h"
#include "tools/emulator/wire/rpc_server.h"

namespace utralab::emulator {

/// What MPM controls.
class Hardware {
 public:
  virtual ~Hardware() = default;

  virtual double now_s() const = 0;
  /// Loads a fresh FPGA for a new client, and takes it away again.
  virtual Fpga& power_up() = 0;
  virtual void power_down() = 0;
  /// A client has left after it was told a version of MPM, and before it used the device.
  virtual void note_refused_version(int uhd_minor_version) = 0;
};

class Mpm final : public RpcService {
 public:
  /// A real device's software suits one UHD. This one knows a client older than 4.4 by the order of
  /// its calls, and takes any other for 4.`uhd_minor_version`.
  Mpm(Hardware& hardware, Timekeeper& clock, RestartSteering& steering,
      const DeviceSettings& settings, int uhd_minor_version);

  /// The answer to a datagram on the discovery port. Empty for none.
  std::string discovery_answer(std::string_view request) const;

  RpcValue call(int connection, const std::string& method, const RpcValue& arguments) override;
  void hang_up(int connection) override;

 private:
  using Method = std::function<RpcValue(const RpcValue& arguments)>;

  struct Claim {
    std::string token;
    int connection;
    double renewed_s;
    Fpga* fpga;
    bool has_asked_for_timekeepers = false;
    std::optional<int> uhd_minor_version{};
    bool initialised = false;
  };

  RpcValue dispatch(int connection, const std::string& method, RpcValue arguments);
  RpcValue claim(int connection);
  void release();
  RpcValue compatibility_number();
  RpcValue device_info() const;
  void add_fixed_answers();
  void add_session_methods();
  void add_time_methods();
  void add_source_methods();
  void add_daughterboard_methods(int slot);
  void add_transceiver_methods(int slot);
  void set_master_clock(double rate_hz);
  void set_sources(const std::string& clock, const std::string& time);
  Fpga& fpga() { return *claim_->fpga; }

  Hardware& hardware_;
  Timekeeper& clock_;
  RestartSteering& steering_;
  const DeviceSettings& settings_;
  int uhd_minor_version_;
  std::map<std::string, Method> open_methods_;
  std::map<std::string, Method> claimed_methods_;  ///< They take the token first.
  std::optional<Claim> claim_;
  std::string last_error_;
  std::string clock_source_ = "internal";
  std::string time_source_ = "internal";
};

}  // namespace utralab::emulator
