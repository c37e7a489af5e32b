#include "tests/common/feedback/feedback_loop.h"

#include "common/feedback/eigen_decomposition.h"
#include "tests/support/reference_data.h"

namespace utralab::feedback_loop {

WeightMatrix gram_of(const Weights& channel) {
  WeightMatrix gram{};
  for (int a = 0; a < 4; ++a) {
    for (int b = 0; b < 4; ++b) gram[a][b] = std::conj(channel[a]) * channel[b];
  }
  return gram;
}

Weights rayleigh_channel(Random& random, int antennas) {
  Weights channel{};
  for (int a = 0; a < antennas; ++a) channel[a] = random.complex_normal();
  return channel;
}

float received_power(const Weights& channel, const Weights& weights) {
  Complex received;
  for (int a = 0; a < 4; ++a) received += channel[a] * weights[a];
  return power_of(received);
}

WeightMatrix cell_covariance(std::string_view cell) {
  WeightMatrix covariance{};
  for (int a = 0; a < 4; ++a) covariance[a][a] = 1;
  for (const TableRow& row : reference_table("unverified/tr25869_correlation")) {
    if (row.text("cell") != cell) continue;
    for (int a = 0, b = row.integer("antenna_lag"); b < 4; ++a, ++b) {
      covariance[b][a] = Complex(std::polar(row.real("magnitude"), row.real("phase_rad")));
      covariance[a][b] = std::conj(covariance[b][a]);
    }
  }
  return covariance;
}

Loop::Loop(std::string_view name, const DiversityConfig& config, Slot first)
    : encoder(scheme_named(name).make_encoder(config)),
      decoder(scheme_named(name).make_decoder(config)),
      slot(first) {}

Weights Loop::run(int slots, const WeightMatrix& gram) {
  for (const Slot end = slot + slots; slot < end; ++slot) {
    decoder->receive(slot, encoder->next_bit(slot, gram));
  }
  return decoder->weights();
}

std::vector<Weights> fading(const WeightMatrix& covariance, double speed_kmh, int slots) {
  constexpr int kRays = 16;
  const double doppler_rad = kTwoPi * speed_kmh / 3.6 / 0.14 * kSlotChips / kChipRateHz;
  Random random(1, "fading");
  std::vector<Weights> channels(slots);
  for (const Eigenbeam& mode : eigenbeams_of(covariance)) {
    for (int ray = 0; ray < kRays; ++ray) {
      const double angle_rad = kPi * (ray + random.uniform()) / kRays;
      const std::complex<double> step = std::polar(1.0, doppler_rad * std::cos(angle_rad));
      auto gain = std::polar(std::sqrt(1.0 * mode.power / kRays), kTwoPi * random.uniform());
      for (Weights& channel : channels) {
        gain *= step;
        for (int a = 0; a < 4; ++a) channel[a] += Complex(gain) * std::conj(mode.weights[a]);
      }
    }
  }
  return channels;
}

std::vector<float> powers_through(const std::vector<Weights>& channels, Loop loop) {
  Random errors(2);
  std::vector<float> powers;
  for (std::size_t n = 2; n < channels.size(); ++n, ++loop.slot) {
    const Bit bit = loop.encoder->next_bit(loop.slot, gram_of(channels[n - 2]));
    loop.decoder->receive(loop.slot, errors.chance(0.04) ? bit ^ 1 : bit);
    powers.push_back(received_power(channels[n], loop.decoder->weights()));
  }
  return powers;
}

}  // namespace utralab::feedback_loop
