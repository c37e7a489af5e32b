// One end of the link on its radio: the core, the device and the recordings, made from settings.
#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "common/base/output_file.h"
#include "common/control/end/end_report.h"
#include "common/control/end/trace_file.h"
#include "common/control/program/recording_input.h"
#include "common/control/role.h"
#include "common/control/settings/settings.h"
#include "common/net/ip_bridge.h"
#include "common/radio/driver/core_driver.h"
#include "common/runtime/core.h"

namespace utralab {

struct ConfiguredCore {
  std::unique_ptr<Core> core;
  LinkConfig link;  ///< What it was built for.
  std::function<std::unique_ptr<LinkChange>(const LinkConfig&)> prepare_change;
};
using CoreFactory = std::function<ConfiguredCore(const Settings&, CodingMode)>;

struct RunPlan {
  SampleTime samples = kEndlessRun;
  bool stay_on_air = false;
  std::optional<std::filesystem::path> recording_folder;
  std::optional<std::filesystem::path> trace_file;
  bool overwrite = false;
  std::optional<Replay> replay;  ///< It takes the place of the radio.
};

/// Makes `folder`, and claims this end's recordings in it.
void claim_recordings(OutputGuard& guard, const std::filesystem::path& folder, Role role);

class Station {
 public:
  /// Opens the radio, and sends nothing yet.
  Station(Role role, const CoreFactory& make_core, const Settings& settings, const RunPlan& plan);

  /// Goes on the air. False if the host refused what runtime.realtime asks for.
  bool start();
  /// After start().
  CoreDriver& driver() { return *driver_; }
  Radio& radio() { return *radio_; }
  bool is_lockstep() const { return driver_config_.lockstep; }

  /// With the latest change, even if that still waits for its frame.
  const LinkConfig& link() const { return link_; }
  /// Null before the first.
  const LinkChange* latest_change() const { return change_.get(); }
  /// After start(), and once the change before is done. See LinkChange.
  void change(const DiversityConfig& diversity, int sfn, bool restarts_loop);

  /// Null until the run is over; it then finishes the recordings. Throws if a thread has failed.
  std::optional<EndReport> report();
  /// Leaves the air.
  void stop();

 private:
  DriverConfig driver_config_;
  std::unique_ptr<TraceWriter> trace_;  ///< May be null.
  LinkConfig link_;
  decltype(ConfiguredCore::prepare_change) prepare_change_;
  std::unique_ptr<LinkChange> change_;  ///< May be null.
  std::unique_ptr<Core> core_;
  std::unique_ptr<IpBridge> bridge_;  ///< May be null.
  std::unique_ptr<Radio> radio_;
  std::vector<std::unique_ptr<Recorder>> recorders_;  ///< None, or receive and then transmit.
  std::unique_ptr<CoreDriver> driver_;
};

}  // namespace utralab
