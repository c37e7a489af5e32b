// The simulated channel: whole channels against real time, and fading against IT++'s FIR method.
#include <benchmark/benchmark.h>
#include <itpp/base/random.h>
#include <itpp/comm/channel.h>

#include <memory>
#include <stdexcept>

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

/// One link's gain at every sample, made as RadioLink makes it: what a constant input becomes.
BenchJob fading_job(const char* model) {
  const RadioEnd end{.oscillator = {}, .carrier_hz = kDefaultDownlinkHz};
  const std::shared_ptr<FadingModel> fading =
      make_fading_model(BenchedChannel{model, kFadingSpeedKmh, 1, 1}.settings(), {});
  if (fading->delays_s().size() != 1) throw std::logic_error("the peer makes one path");
  SignalBuffer ones(1, linear_range(*fading, end, 0).size());
  std::fill_n(ones[0].re, ones.size(), 1.0F);
  Complex gain;
  fading->gains_at(0, {&gain, 1});
  return [=, gains = SignalBuffer(1, kFadedSamples), now = SampleTime{0}]() mutable {
    for (int done = 0; done < kFadedSamples;) {
      const SampleRange range = linear_range(*fading, end, now);
      const Complex before = gain;
      fading->gains_at(end.air_s_of(range.end), {&gain, 1});
      const GainRamp ramp{before, (gain - before) / static_cast<float>(range.size())};
      mix_antennas(ones.view(), {&ramp, 1}, 0, gains[0].slice(done, range.size()),
                   OutputMode::replace);
      done += range.size();
      now = range.end;
    }
  };
}

/// A signal through one fading path, with its fractional delay.
BenchJob faded_link_job(const char* model) {
  const RadioEnd end{.oscillator = {}, .carrier_hz = kDefaultDownlinkHz};
  const auto link = std::make_shared<RadioLink>(
      BenchedChannel{model, kFadingSpeedKmh, 1, 1}.settings(), Direction::downlink, end, end);
  return [link, sent = channel_input(1, link->needed_for(0, kFadedSamples).size()),
          received = SignalBuffer(1, kFadedSamples), now = SampleTime{0}]() mutable {
    received.view().clear();
    link->add_to(sent.view(), now, received.view());
    now += kFadedSamples;
  };
}

double doppler_of_sample_rate() {
  return kFadingSpeedKmh * UeCourse::doppler_hz_per_kmh(kDefaultDownlinkHz) / kSampleRateHz;
}

BenchJob itpp_fading_job() {
  const auto generator = std::make_shared<itpp::FIR_Fading_Generator>(doppler_of_sample_rate());
  generator->init();
  return [generator, gains = itpp::cvec()]() mutable {
    generator->generate(kFadedSamples, gains);
    benchmark::DoNotOptimize(gains._data());
  };
}

/// Its delays are whole samples, so it has no delay filter to pay for.
BenchJob itpp_link_job() {
  const auto channel = std::make_shared<itpp::TDL_Channel>(itpp::vec("0"), itpp::ivec("0"));
  channel->set_norm_doppler(doppler_of_sample_rate());
  channel->set_correlated_method(itpp::FIR);
  channel->init();
  return [channel, sent = itpp::randn_c(kFadedSamples), received = itpp::cvec(),
          gains = itpp::Array<itpp::cvec>()]() mutable {
    channel->filter(sent, received, gains);
    benchmark::DoNotOptimize(received._data());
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
    kernels.push_back({.name = std::string("channel/link_") + model,
                       .unit = "sample",
                       .items_per_call = kFadedSamples,
                       .real_time_items_per_s = kSampleRateHz,
                       .setup = [model] { return faded_link_job(model); },
                       .peers = {{"IT++ TDL", itpp_link_job}, {"IT++ FIR", itpp_fading_job}}});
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
