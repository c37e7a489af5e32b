#include "tools/channel/chip_rate_channel.h"

#include <algorithm>
#include <cmath>

#include "tools/channel/fading/transmit_chains.h"

namespace utralab {
namespace {

constexpr RadioEnd kChipRateUe{.oscillator = {}, .rate_hz = kChipRateHz};
constexpr int kChipsAtOnce = 512;  // Four antennas' chips stay in the first-level cache.

std::unique_ptr<FadingModel> chip_spaced_model(ChannelSettings settings,
                                               const FadingConfig& config) {
  settings.chip_spaced = true;
  return make_fading_model(settings, config);
}

std::vector<int> whole_chip_delays(const FadingModel& fading) {
  std::vector<int> chips;
  for (const double delay_s : fading.delays_s()) {
    chips.push_back(static_cast<int>(std::lround(delay_s * kChipRateHz)));
  }
  return chips;
}

}  // namespace

ChipRateChannel::ChipRateChannel(const ChannelSettings& settings, int tx_antennas, int rx_antennas,
                                 double carrier_hz)
    : rx_antennas_(rx_antennas),
      fading_(chip_spaced_model(
          settings,
          {.tx_antennas = tx_antennas, .rx_antennas = rx_antennas, .carrier_hz = carrier_hz})),
      noise_(settings, Direction::downlink, kChipRateUe),
      chain_phases_(transmit_chain_phases(settings, Direction::downlink, 0)),
      delays_chips_(whole_chip_delays(*fading_)),
      gains_at_end_(delays_chips_.size() * rx_antennas * tx_antennas),
      ramps_(gains_at_end_.size()),
      history_(tx_antennas, delays_chips_.back() + kChipsAtOnce) {
  gains_at(0, gains_at_end_);
}

void ChipRateChannel::gains_at(ChipTime chip, std::span<Complex> gains) const {
  fading_->gains_at(static_cast<double>(chip) / kChipRateHz, gains);
  for (std::size_t i = 0; i < ramps_.size(); ++i) {
    gains[i] *= chain_phases_[i % history_.channels()];
  }
}

void ChipRateChannel::apply(ConstSignals transmitted, Signals received) {
  const int past = delays_chips_.back();
  for (int done = 0; done < transmitted.size;) {
    if (next_chip_ == segment_.end) begin_segment();
    const auto position = static_cast<int>(next_chip_ - segment_.first);
    const int count = std::min({transmitted.size - done, segment_.size() - position, kChipsAtOnce});
    const Signals out = received.slice(done, count);
    noise_.fill(next_chip_, out);
    if (done >= past) {
      add_taps(transmitted.slice(done - past, past + count), position, out);
    } else {
      history_.view().slice(past, count).copy_from(transmitted.slice(done, count));
      add_taps(history_.view(), position, out);
      history_.view().copy_from(history_.view().slice(count, past));
    }
    done += count;
    next_chip_ += count;
  }
  if (transmitted.size >= past) {
    history_.view().copy_from(transmitted.slice(transmitted.size - past, past));
  }
}

void ChipRateChannel::begin_segment() {
  for (std::size_t i = 0; i < ramps_.size(); ++i) ramps_[i].start = gains_at_end_[i];
  segment_ = linear_range(*fading_, kChipRateUe, next_chip_);
  gains_at(segment_.end, gains_at_end_);
  for (std::size_t i = 0; i < ramps_.size(); ++i) {
    ramps_[i].step = (gains_at_end_[i] - ramps_[i].start) / static_cast<float>(segment_.size());
  }
}

void ChipRateChannel::add_taps(ConstSignals with_past, int position, Signals received) const {
  std::span<const GainRamp> ramps = ramps_;
  for (const int delay : delays_chips_) {
    const ConstSignals delayed = with_past.slice(delays_chips_.back() - delay, received.size);
    for (int rx = 0; rx < rx_antennas_; ++rx) {
      mix_antennas(delayed, ramps.first(delayed.channels), position, received[rx], OutputMode::add);
      ramps = ramps.subspan(delayed.channels);
    }
  }
}

}  // namespace utralab
