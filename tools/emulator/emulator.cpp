#include "tools/emulator/emulator.h"

#include <fmt/core.h>
#include <sys/prctl.h>
#include <uhd/version.hpp>

#include "common/runtime/thread_group.h"
#include "tools/channel/channel_steering.h"
#include "tools/emulator/analog/air_antennas.h"
#include "tools/emulator/counters_json.h"
#include "tools/emulator/mpm.h"
#include "tools/emulator/wire/host_link.h"

namespace utralab::emulator {
namespace {

constexpr int kLatestUhdMinorVersion = 10;
constexpr int kOwnUhdMinorVersion = UHD_VERSION / 10'000 % 100;

/// A wake-up costs more than a packet. So received packets leave at most this often, and one that
/// comes from the host waits if they are about to, as behind a network card's interrupt moderation.
constexpr double kSendingPeriodS = 100e-6;
constexpr double kSendingPeriodOnSharedCpuS = 200e-6;
constexpr double kModerationPastPeriodS = 50e-6;
/// While it streams, it looks for calls of MPM only this often.
constexpr double kLongestDeafnessS = 500e-6;
constexpr double kLongestSleepS = 0.02;

DeviceSettings emulated_settings(const EmulatorConfig& config) {
  DeviceSettings settings = DeviceSettings::parse(config.device_args);
  // Loopback has a real delay, in place of the device's estimates.
  if (!config.device_args.contains("sim.host_delay_us")) settings.transport.delay_s = 0;
  if (!config.device_args.contains("sim.host_jitter_us")) settings.transport.jitter_s = 0;
  if (!config.device_args.contains("role")) {
    // As the last UE, it has fading, noise and a clock that differ from its peers'.
    if (settings.ue_index == 0) settings.ue_index = kMaxNodes - 1;
    for (Fault& fault : settings.faults.listed) fault.role.reset();
  }
  return settings;
}

int uhd_minor_version_for(const EmulatorConfig& config) {
  const bool own_will_do = kOwnUhdMinorVersion >= 4 && kOwnUhdMinorVersion < kLatestUhdMinorVersion;
  return config.uhd_minor_version.value_or(own_will_do ? kOwnUhdMinorVersion
                                                       : kLatestUhdMinorVersion);
}

}  // namespace

class Emulator::Device final : public Hardware {
 public:
  explicit Device(const EmulatorConfig& config)
      : settings(emulated_settings(config)),
        steering(settings.channel),
        sending_period_s_(config.cpu ? kSendingPeriodOnSharedCpuS : kSendingPeriodS),
        node_(settings),
        listening_{
            config.device_args.contains("role") ? std::optional(settings.role) : std::nullopt,
            config.downlink_hz, config.uplink_hz},
        clock_(node_.stream_tuning(Side::rx, {}).end.oscillator,
               settings.model.master_clocks_hz.front()),
        faults_(settings),
        restarts_(counters_, settings.restart_tick, settings.channel.seed),
        link_(settings.transport, settings.channel.seed, faults_, counters_),
        discovery_(Socket::serve(SOCK_DGRAM, kDiscoveryPort)),
        mpm_(*this, clock_, restarts_, settings, uhd_minor_version_for(config)),
        rpc_(mpm_) {
    threads.spawn(
        "emulator", config.realtime_priority, [this] { serve(); }, config.cpu);
  }
  ~Device() override { stop(); }

  double now_s() const override { return air_.now_s(); }

  const Counters& stop() {
    stopping_ = true;
    threads.join();
    end_session();
    return counters_;
  }

  DeviceSettings settings;
  ChannelSteering steering;
  ThreadGroup threads;

 private:
  struct Session {
    Session(Device& device)
        : antennas(device.node_, device.clock_, device.faults_, device.listening_),
          fpga({device.clock_, device.link_, device.faults_, device.counters_}, antennas,
               device.restarts_, device.settings) {}

    AirAntennas antennas;
    Fpga fpga;
  };

  Fpga& power_up() override {
    ++counters_.clients;
    link_.reset();
    restarts_.forget_overflows();
    faults_.pass_over(now_s());
    return session_.emplace(*this).fpga;
  }

  void power_down() override { end_session(); }

  void end_session() {
    counters_.tx_gaps.close(now_s());
    counters_.rx_gaps.close(now_s());
    session_.reset();
  }

  void note_refused_version(int uhd_minor_version) override {
    fmt::print(stderr,
               "warning: a client left when it was offered the MPM of UHD 4.{}; if it has another "
               "UHD, set emulator.uhd_version\n",
               uhd_minor_version);
  }

  void serve() {
    prctl(PR_SET_TIMERSLACK, 1000);  // ns. An ordinary thread would wake up to 50 us late.
    const HostLink::Handler take = [this](Words packet, double arrival_s) {
      if (session_) session_->fpga.take(packet, arrival_s);
    };
    while (!stopping_) {
      const double woken_s = now_s();
      const double heard_s = link_.receive(woken_s, take);
      clock_.run_until(heard_s);
      if (session_) {
        session_->fpga.run_until(heard_s);
        session_->antennas.run_until(heard_s);
      }
      link_.flush(woken_s);
      sleep_and_answer(woken_s);
    }
  }

  void sleep_and_answer(double woken_s) {
    double wake_s = std::min({woken_s + kLongestSleepS, clock_.next_pulse_s(), link_.next_due_s()});
    bool moderated = false;
    if (session_) {
      if (woken_s >= samples_due_s_) samples_sent_s_ = samples_due_s_;
      samples_due_s_ =
          session_->fpga.next_samples_s(std::max(woken_s, samples_sent_s_ + sending_period_s_));
      moderated = samples_due_s_ < woken_s + sending_period_s_ + kModerationPastPeriodS;
      wake_s =
          std::min({wake_s, samples_due_s_, moderated ? kForever : session_->fpga.next_due_s()});
    }
    if (moderated && woken_s < listened_s_ + kLongestDeafnessS) {
      return sleep_until_deadline(air_.wall_time(wake_s));
    }
    listened_s_ = woken_s;
    descriptors_.assign(
        {{moderated ? -1 : link_.descriptor(), POLLIN, 0}, {discovery_.get(), POLLIN, 0}});
    rpc_.watch(descriptors_);
    const timespec timeout{0, static_cast<long>(std::ceil(1e9 * std::max(wake_s - now_s(), 0.0)))};
    if (ppoll(descriptors_.data(), descriptors_.size(), &timeout, nullptr) <= 0) return;
    if (descriptors_[1].revents != 0) answer_discovery();
    const auto is_ready = [](const pollfd& each) { return each.revents != 0; };
    if (std::any_of(descriptors_.begin() + 2, descriptors_.end(), is_ready)) rpc_.serve();
  }

  void answer_discovery() {
    std::array<char, 9000> request;
    sockaddr_storage peer{};
    socklen_t peer_size = sizeof peer;
    auto* address = reinterpret_cast<sockaddr*>(&peer);
    const ssize_t size =
        recvfrom(discovery_.get(), request.data(), request.size(), 0, address, &peer_size);
    if (size <= 0) return;
    const std::string answer = mpm_.discovery_answer(std::string_view(request.data(), size));
    if (answer.empty()) return;
    sendto(discovery_.get(), answer.data(), answer.size(), 0, address, peer_size);
    // UHD would wait half a second for more devices, but takes an empty answer for the last.
    if (answer.starts_with("USRP-MPM")) sendto(discovery_.get(), nullptr, 0, 0, address, peer_size);
  }

  double sending_period_s_;
  Node node_;
  const Air& air_ = node_.air();
  Listening listening_;
  Counters counters_;
  Timekeeper clock_;
  InjectedFaults faults_;
  RestartSteering restarts_;
  HostLink link_;
  Socket discovery_;
  Mpm mpm_;
  RpcServer rpc_;
  std::optional<Session> session_;
  std::vector<pollfd> descriptors_;
  double samples_due_s_ = kForever;
  double samples_sent_s_ = 0;
  double listened_s_ = 0;
  std::atomic<bool> stopping_ = false;
};

Emulator::Emulator(const EmulatorConfig& config) : device_(std::make_unique<Device>(config)) {}

Emulator::~Emulator() = default;

std::string Emulator::uhd_arguments() const {
  const DeviceSettings& settings = device_->settings;
  const SocketBufferLimits limits = socket_buffer_limits();  // UHD warns if it asks for more.
  return fmt::format(
      "type=n3xx,product={},addr={},master_clock_rate={},recv_buff_size={},send_buff_size={}",
      settings.model.key, kDeviceAddress,
      settings.master_clock_hz.value_or(settings.model.master_clocks_hz.front()),
      limits.receive_bytes, limits.send_bytes);
}

bool Emulator::priority_refused() const { return device_->threads.priority_refused(); }

double Emulator::air_seconds() const { return device_->now_s(); }

void Emulator::steer_channel(const std::string& key, const std::string& text) {
  device_->steering.set(key, text);
}

void Emulator::check() const { device_->threads.rethrow_failure(); }

nlohmann::ordered_json Emulator::finish() {
  const Counters& counters = device_->stop();
  check();
  return counters_json(counters);
}

}  // namespace utralab::emulator
