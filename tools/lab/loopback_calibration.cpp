#include "tools/lab/loopback_calibration.h"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

#include "common/radio/driver/block_receiver.h"
#include "common/radio/driver/block_sender.h"
#include "common/radio/usrp/uhd_radio.h"
#include "common/runtime/thread_group.h"
#include "tools/lab/loopback_probe.h"

namespace utralab {
namespace {

constexpr int kLoopPeriod = LoopbackProbe::kPeriodSamples;
constexpr int kSettlingPeriods = 24;
constexpr int kCapturedPeriods = 64;
constexpr int kLoopbackLeadSamples = 24 * kBlockSamples;  // 3.2 ms: no feedback loop waits for it.
constexpr int kMostLoopbackGaps = 20;

struct LoopbackCapture {
  SignalBuffer samples;
  bool clipped = false;
  bool sent_late = false;
};

void send_probe_block(BlockSender& sender, ConstSignals period, SampleTime first) {
  SampleBlock& block = *sender.prepare();
  block.first = first;
  block.samples.view().copy_from(period.slice(floor_mod(first, kLoopPeriod), kBlockSamples));
  sender.submit();
}

/// A period with a gap is left out. One that was sent late is silent, and only weighs less.
LoopbackCapture capture_loopback(Radio& radio, ConstSignals period, int rx_antennas) {
  LoopbackCapture capture{SignalBuffer(rx_antennas, kCapturedPeriods * kLoopPeriod)};
  ReceiveLevel level(radio, {}, false);
  BlockReceiver receiver(radio, level, rx_antennas, 0, false);
  BlockSender sender(radio, period.channels, kLoopbackLeadSamples);
  radio.start();
  SampleTime sent = 0;
  SampleTime received = 0;
  for (int filled = 0, gaps = 0; filled < capture.samples.size();) {
    for (sent = std::max(sent, received); sent < received + kLoopbackLeadSamples;
         sent += kBlockSamples) {
      send_probe_block(sender, period, sent);
    }
    while (sender.next_fault()) capture.sent_late = true;
    const SampleBlock* block = receiver.next();
    if (block == nullptr || block->first != received) {
      filled -= filled % kLoopPeriod;
      if (++gaps > kMostLoopbackGaps) {
        throw std::runtime_error("the radio keeps losing samples; run `utralab check`");
      }
      if (block == nullptr) continue;
    }
    received = block->first + kBlockSamples;
    if (block->first >= kSettlingPeriods * kLoopPeriod &&
        floor_mod(block->first, kLoopPeriod) == filled % kLoopPeriod) {
      capture.samples.view().slice(filled, kBlockSamples).copy_from(block->samples.view());
      filled += kBlockSamples;
    }
  }
  radio.stop();
  capture.clipped = level.clipped_blocks() > 0;
  return capture;
}

/// Those of `paths` that are heard, and not far below the strongest, get a delay.
std::vector<CalibratedAntenna> antennas_from(const std::vector<LoopbackPath>& paths) {
  std::array<double, kMaxAntennas> powers{};
  std::ranges::transform(paths, powers.begin(), &LoopbackPath::power);
  const AntennaSet dead = dead_antennas_among(powers, static_cast<int>(paths.size()));
  std::vector<CalibratedAntenna> antennas;
  for (int i = 0; const LoopbackPath& path : paths) {
    const bool live = !dead[i++] && path.heard;
    antennas.push_back({db_from_power(path.power),
                        live ? std::optional(path.delay_samples / kSampleRateHz) : std::nullopt});
  }
  return antennas;
}

/// Returns the first live antenna's delay, which it takes off all.
double make_delays_relative(std::vector<CalibratedAntenna>& antennas) {
  std::optional<double> first_s;
  for (CalibratedAntenna& antenna : antennas) {
    if (!antenna.delay_s) continue;
    if (!first_s) first_s = antenna.delay_s;
    *antenna.delay_s -= *first_s;
  }
  return first_s.value_or(0);
}

void describe_antennas(const char* direction, const std::vector<CalibratedAntenna>& antennas,
                       CheckVerdict if_dead, Findings& findings) {
  for (int number = 1; const CalibratedAntenna& antenna : antennas) {
    const std::string subject = fmt::format("{} {}", direction, number++);
    if (antenna.delay_s) {
      findings.push_back(
          {CheckVerdict::ok, subject,
           fmt::format("{:.1f} dBFS, {:+.1f} ns", antenna.level_dbfs, *antenna.delay_s * 1e9)});
    } else {
      findings.push_back({if_dead, subject, fmt::format("dead, at {:.1f} dBFS", antenna.level_dbfs),
                          "check this port's cable; swap it with another's to find the fault"});
    }
  }
}

}  // namespace

LoopbackCalibration calibrate_loopback(const RadioConfig& config, int priority) {
  LoopbackProbe probe(config.tx.antennas);
  const std::unique_ptr<Radio> radio = open_uhd_radio(config);
  LoopbackCapture capture;
  ThreadGroup threads;
  threads.spawn("loopback", priority,
                [&] { capture = capture_loopback(*radio, probe.period(), config.rx.antennas); });
  threads.join();
  threads.rethrow_failure();

  std::vector<std::vector<LoopbackPath>> paths;  // By receive antenna, then by transmit antenna.
  std::vector<LoopbackPath> strongest_paths;
  paths.reserve(config.rx.antennas);
  strongest_paths.reserve(config.rx.antennas);
  for (int rx = 0; rx < config.rx.antennas; ++rx) paths.push_back(probe.paths(capture.samples[rx]));
  const auto strongest = [](const std::vector<LoopbackPath>& some) {
    return std::ranges::max_element(some, {}, &LoopbackPath::power);
  };
  const auto& best_rx = *std::ranges::max_element(
      paths, {}, [&](const auto& some) { return strongest(some)->power; });
  const auto best_tx = strongest(best_rx) - best_rx.begin();
  for (const auto& some : paths) strongest_paths.push_back(some[best_tx]);

  LoopbackCalibration result;
  result.rx = antennas_from(strongest_paths);
  const auto first_live = std::ranges::find_if(
      result.rx, [](const CalibratedAntenna& antenna) { return antenna.delay_s.has_value(); });
  if (first_live == result.rx.end()) {
    if (capture.sent_late) {
      throw std::runtime_error(
          "this host sent the probe too late for it to be heard; run `utralab check`");
    }
    result.rx.clear();
    result.findings = {{CheckVerdict::problem, "loopback", "nothing that was sent came back",
                        "join the transmit ports to the receive ports through a combiner and an "
                        "attenuator, or raise radio.tx_gain_db"}};
    return result;
  }
  result.tx = antennas_from(paths[first_live - result.rx.begin()]);
  for (std::size_t i = 0; i < result.tx.size(); ++i) {
    std::optional<double>& delay_s = result.tx[i].delay_s;
    if (!delay_s) continue;
    result.residuals_samples.push_back(*delay_s * kSampleRateHz);
    if (i < config.timing.delays_s.size()) *delay_s += config.timing.delays_s[i];
  }
  result.offset_samples =
      config.timing.offset_samples + make_delays_relative(result.tx) * kSampleRateHz;
  make_delays_relative(result.rx);

  describe_antennas("transmit", result.tx, CheckVerdict::problem, result.findings);
  describe_antennas("receive", result.rx, CheckVerdict::warning, result.findings);
  if (capture.clipped) {
    result.findings.push_back({CheckVerdict::warning, "clipping",
                               "received samples reached full scale",
                               "add an attenuator, or lower radio.tx_gain_db or radio.rx_gain_db"});
  }
  return result;
}

}  // namespace utralab
