// The simulated channel: whole channels against real time, and fading against IT++'s FIR method.
#include <benchmark/benchmark.h>
#include <itpp/comm/channel.h>

#include <memory>

#include "common/base/random.h"
#include "tools/bench/kernel.h"
#include "tools/channel/chip_rate_channel.h"
#include "tools/channel/propagation.h"

namespace utralab {
namespace {

constexpr int kFadedSamples = 8 * kBlockSamples;
constexpr int kFadingSpeedKmh = 120;

struct BenchedChannel {
  const char* model;
  int speed_kmh;
  int tx_antennas;
  int rx_antennas;
  Direction direction = Direction::downlink;

  ChannelSettings settings() const { return {.model = model, .speed_kmh = speed_kmh}; }
  std::string name() const {
    return std::string(model) + "_" + std::to_string(speed_kmh) + "kmh_" +
           std::to_string(tx_antennas) + "x" + std::to_string(rx_antennas);
  }
};

SignalBuffer channel_input(int antennas, int size) {
  SignalBuffer samples(antennas, size);
  Random random(1);
  for (int i = 0; i < antennas * size; ++i) {
    samples[i % antennas].set(i / antennas, random.complex_normal());
  }
  return samples;
}

BenchJob propagation_job(const BenchedChannel& link) {
  const auto channel = std::make_shared<Propagation>(
      link.settings(), link.direction, link.tx_antennas, link.rx_antennas, kDefaultDownlinkHz);
  const SignalBuffer sent = channel_input(link.tx_antennas, kBlockSamples);
  channel->push(sent.view().slice(0, 2 * kLinkLookAheadSamples));
  return [=, received = SignalBuffer(link.rx_antennas, kBlockSamples)]() mutable {
    channel->push(sent.view());
    channel->pull(received.view());
  };
}

BenchJob chip_rate_job(const BenchedChannel& link) {
  const auto channel =
      std::make_shared<ChipRateChannel>(link.settings(), link.tx_antennas, link.rx_antennas);
  return [channel, sent = channel_input(link.tx_antennas, kBlockChips),
          received = SignalBuffer(link.rx_antennas, kBlockChips)]() mutable {
    channel->apply(sent.view(), received.view());
  };
}

/// One link's gain at every sample, which is what a constant input becomes.
BenchJob fading_job(const char* model) {
  const RadioEnd end{.oscillator = {}, .carrier_hz = kDefaultDownlinkHz};
  const auto link = std::make_shared<RadioLink>(
      BenchedChannel{model, kFadingSpeedKmh, 1, 1}.settings(), Direction::downlink, end, end);
  SignalBuffer ones(1, link->needed_for(0, kFadedSamples).size());
  std::fill_n(ones[0].re, ones.size(), 1.0F);
  return [=, gains = SignalBuffer(1, kFadedSamples), now = SampleTime{0}]() mutable {
    gains.view().clear();
    link->add_to(ones.view(), now, gains.view());
    now += kFadedSamples;
  };
}

BenchJob itpp_fading_job() {
  const auto generator = std::make_shared<itpp::FIR_Fading_Generator>(
      kFadingSpeedKmh * UeCourse::doppler_hz_per_kmh(kDefaultDownlinkHz) / kSampleRateHz);
  generator->init();
  return [generator, gains = itpp::cvec()]() mutable {
    generator->generate(kFadedSamples, gains);
    benchmark::DoNotOptimize(gains._data());
  };
}

std::vector<BenchKernel> channel_kernels() {
  std::vector<BenchKernel> kernels;
  for (const char* model : {"flat", "scm-case4"}) {
    kernels.push_back({.name = std::string("channel/fading_") + model,
                       .unit = "sample",
                       .items_per_call = kFadedSamples,
                       .real_time_items_per_s = kSampleRateHz,
                       .setup = [model] { return fading_job(model); },
                       .peers = {{"IT++ FIR", itpp_fading_job}}});
  }
  for (const BenchedChannel& link :
       std::initializer_list<BenchedChannel>{{"static", 0, 1, 1},
                                             {"ped-a", 3, 4, 1},
                                             {"veh-a", 120, 4, 2},
                                             {"scm-urban15", 3, 4, 2},
                                             {"scm-urban15", 120, 4, 2},
                                             {"scm-urban15", 3, 1, 2, Direction::uplink}}) {
    kernels.push_back({.name = "channel/" + link.name(),
                       .unit = "sample",
                       .items_per_call = kBlockSamples,
                       .real_time_items_per_s = kSampleRateHz,
                       .setup = [link] { return propagation_job(link); }});
  }
  for (const BenchedChannel& link :
       {BenchedChannel{"flat", 3, 4, 1}, BenchedChannel{"veh-a", 120, 4, 1}}) {
    kernels.push_back({.name = "channel/chip_rate_" + link.name(),
                       .unit = "chip",
                       .items_per_call = kBlockChips,
                       .real_time_items_per_s = kChipRateHz,
                       .setup = [link] { return chip_rate_job(link); }});
  }
  return kernels;
}

const BenchArea kChannelArea(channel_kernels);

}  // namespace
}  // namespace utralab
