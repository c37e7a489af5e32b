#include "tools/scan/radio_capture.h"

#include <nlohmann/json.hpp>

#include <stdexcept>

#include "common/control/end/lockstep_wait.h"
#include "common/control/program/provenance.h"
#include "common/control/settings/radio_settings.h"
#include "common/radio/driver/block_receiver.h"
#include "common/radio/recording/recorder.h"
#include "common/runtime/stop_signals.h"

namespace utralab {
namespace {

constexpr int kMostEmptyReads = 50;  // Five seconds of timeouts.

/// The programs' receive path, with its gain control, on the caller's thread.
class Listener {
 public:
  Listener(Radio& radio, const DriverConfig& config, int antennas)
      : level_(radio, config.level, config.lockstep), receiver_(radio, level_, antennas, 0, false) {
    if (level_.controls_gain()) threads_.spawn("radio-gain", 0, [this] { level_.serve(); });
  }
  ~Listener() { level_.close(); }

  const SampleBlock* next() {
    threads_.rethrow_failure();
    return receiver_.next();
  }

 private:
  ReceiveLevel level_;
  BlockReceiver receiver_;
  ThreadGroup threads_;
};

void listen_into(Recorder& recorder, Radio& radio, const DriverConfig& driver, int antennas,
                 SampleTime samples, LockstepWait wait) {
  Listener listener(radio, driver, antennas);
  int empty_reads = 0;
  for (SampleTime recorded = 0; recorded < samples && !take_stop_signal();) {
    const SampleBlock* block = listener.next();
    empty_reads = block != nullptr || driver.lockstep ? 0 : empty_reads + 1;
    if (empty_reads > kMostEmptyReads) throw std::runtime_error("the radio stopped giving samples");
    if (driver.lockstep) wait.observe(recorded);
    if (block == nullptr) continue;
    recorder.record(block->first, block->samples.view());
    recorder.check();
    recorded += kBlockSamples;
  }
}

}  // namespace

void capture_downlink(const Settings& settings, SampleTime samples,
                      const std::filesystem::path& stem, bool overwrite) {
  if (!overwrite) refuse_existing_recording(stem);
  RadioConfig config = make_listener_config(settings, radio_profile_from(settings));
  config.rx.antennas = settings.integer("ue.antennas");
  const DriverConfig driver = make_driver_config(settings);

  hold_stop_signals(true);  // Before any thread starts, so that none of them takes one.
  const std::unique_ptr<Radio> radio = open_uhd_radio(config);
  Recorder recorder(
      {stem, config.rx.antennas, config.rx.carrier_hz, "UMTS FDD downlink, for a scan",
       "UHD device of type " + config.device_args.at("type"), indented_json(provenance(settings))},
      overwrite, driver.lockstep ? Recorder::WhenBehind::wait : Recorder::WhenBehind::drop);
  radio->start();
  listen_into(recorder, *radio, driver, config.rx.antennas, samples, LockstepWait(settings));
  radio->stop();
  recorder.finish();
  hold_stop_signals(false);
}

}  // namespace utralab
