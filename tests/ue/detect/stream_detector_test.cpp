#include <gtest/gtest.h>

#include <limits>

#include "tests/support/each_instruction_set.h"
#include "tests/ue/detect/plain_detectors.h"
#include "tests/ue/punctured_turbo_code.h"

namespace utralab {
namespace {

constexpr std::array kStreamModulations{Modulation::qpsk, Modulation::psk8, Modulation::qam16,
                                        Modulation::qam64};
constexpr std::array kDetectorKinds{DetectorKind::ml, DetectorKind::vblast,
                                    DetectorKind::vblast_fixed, DetectorKind::linear};

/// With unequal powers, and an SNR at which some decisions are in doubt.
StreamLink sent_link(int streams, int antennas, Modulation modulation, int vectors) {
  const int bits = bits_per_symbol(modulation);
  Random random(1, "link", 100 * streams + 10 * antennas + bits);
  StreamLink link(random, streams, antennas, static_cast<float>(3 * bits));
  link.set_amplitudes(stream_amplitudes(streams, streams == 2 ? 2 : 0b0010'100'01));
  link.send(random, modulation, random_block(random, streams * vectors * bits));
  return link;
}

void expect_soft_bits(StreamDetector detector, const StreamLink& link, Modulation modulation,
                      const PlainSoftBits& nats) {
  SCOPED_TRACE(std::string(modulation_name(modulation)) + ", " + std::to_string(link.streams) +
               " streams, " + std::to_string(link.antennas) + " antennas");
  for_each_instruction_set([&] {
    constexpr SoftBit kGuard = 12345;
    std::vector<SoftBit> soft(nats.size() + 1, kGuard);
    detector.detect(link.channel(), modulation, link.despread.view(),
                    std::span(soft).first(nats.size()));
    for (std::size_t i = 0; i < nats.size(); ++i) {
      const double expected = kSoftUnitsPerNat * nats[i];
      ASSERT_NEAR(soft[i], expected, 1 + 0.002 * std::abs(expected)) << "bit " << i;
    }
    EXPECT_EQ(soft.back(), kGuard);
  });
}

TEST(StreamDetector, MlEqualsItppWhereItIsExact) {
  for (const Modulation modulation : kStreamModulations) {
    for (const int antennas : {1, 2}) {
      const StreamLink link = sent_link(2, antennas, modulation, 19);
      expect_soft_bits(StreamDetector(DetectorKind::ml), link, modulation,
                       itpp_ml(link, modulation));
    }
  }
  for (const auto& [modulation, candidates] :
       {std::pair{Modulation::qpsk, StreamDetector::kUsualCandidates},
        {Modulation::psk8, 512},
        {Modulation::qam16, 4096}}) {
    const StreamLink link = sent_link(4, 4, modulation, 5);
    expect_soft_bits(StreamDetector(DetectorKind::ml, candidates), link, modulation,
                     itpp_ml(link, modulation));
  }
}

TEST(StreamDetector, ReducedMlEqualsItsReference) {
  for (const auto& [modulation, full_layers, vectors] : {std::tuple{Modulation::psk8, 2, 21},
                                                         {Modulation::qam16, 1, 171},
                                                         {Modulation::qam64, 1, 21}}) {
    for (const int antennas : {2, 4}) {
      const StreamLink link = sent_link(4, antennas, modulation, vectors);
      expect_soft_bits(StreamDetector(DetectorKind::ml), link, modulation,
                       plain_ml(link, modulation, full_layers));
    }
  }
}

TEST(StreamDetector, VblastEqualsItsReference) {
  for (const DetectorKind kind : std::span(kDetectorKinds).subspan(1)) {
    for (const Modulation modulation : kStreamModulations) {
      for (const auto& [streams, antennas] : {std::pair{2, 2}, {4, 4}, {4, 2}}) {
        const StreamLink link = sent_link(streams, antennas, modulation, 171);
        expect_soft_bits(StreamDetector(kind), link, modulation,
                         plain_vblast(link, modulation, kind));
      }
    }
  }
}

// MMSE with cancellation reaches the channel's capacity, in any order.
TEST(StreamDetector, SinrsWithCancellationAddUpToTheCapacity) {
  const StreamLink link = sent_link(4, 4, Modulation::qam64, 1);
  const auto rate_bits = [&](DetectorKind kind) {
    double sum = 0;
    for (const float sinr : stream_sinrs(link.channel(), kind)) sum += std::log2(1 + sinr);
    return sum;
  };
  EXPECT_NEAR(rate_bits(DetectorKind::vblast), capacity_bits(link), 1e-3);
  EXPECT_NEAR(rate_bits(DetectorKind::vblast_fixed), capacity_bits(link), 1e-3);
  EXPECT_LT(rate_bits(DetectorKind::linear), capacity_bits(link) - 1);
}

TEST(StreamDetector, KnowsNothingWithoutAChannel) {
  StreamLink link = sent_link(4, 4, Modulation::qam16, 20);
  link.despread.view().clear();
  for (const float gain : {0.0F, std::numeric_limits<float>::quiet_NaN()}) {
    link.gain = {{{gain}}};
    for (const DetectorKind kind : kDetectorKinds) {
      expect_soft_bits(StreamDetector(kind), link, Modulation::qam16, PlainSoftBits(4 * 20 * 4));
    }
  }
}

TEST(StreamDetector, DetectorsRankAsTheirSearchesDo) {
  CodedStreams setup{.rate = 9.0 / 16, .snr_db = 14, .frames = 300};
  const auto rate_of = [&](const char* name, DetectorKind kind, int candidates, float snr_db) {
    setup.kind = kind;
    setup.ml_candidates = candidates;
    setup.snr_db = snr_db;
    const double rate = frame_error_rate(setup);
    std::printf("%s at %.1f dB: FER %.3f\n", name, snr_db, rate);
    return rate;
  };
  constexpr int kUsual = StreamDetector::kUsualCandidates;
  const double reduced = rate_of("ML", DetectorKind::ml, kUsual, 14);
  EXPECT_LT(rate_of("exact ML", DetectorKind::ml, 4096, 14), reduced);
  EXPECT_LT(reduced, rate_of("exact ML", DetectorKind::ml, 4096, 13.5F));
  const double vblast = rate_of("V-BLAST", DetectorKind::vblast, kUsual, 14);
  const double fixed = rate_of("fixed order", DetectorKind::vblast_fixed, kUsual, 14);
  EXPECT_LT(reduced, vblast);
  EXPECT_LT(vblast, fixed);
  EXPECT_LT(fixed, rate_of("linear", DetectorKind::linear, kUsual, 14));
}

TEST(StreamDetector, PowerForEachStreamLowersVblastErrors) {
  // The study's formats of rate 3/4, at 10.8, 14.4 and 21.6 Mbit/s.
  for (CodedStreams setup :
       {CodedStreams{.streams = 2, .modulation = Modulation::psk8, .snr_db = 18},
        {.streams = 4, .modulation = Modulation::qpsk, .snr_db = 11},
        {.streams = 4, .modulation = Modulation::psk8, .snr_db = 17}}) {
    setup.kind = DetectorKind::vblast_fixed;
    setup.frames = 800;
    const double equal = frame_error_rate(setup);
    setup.weighted = true;
    const double weighted = frame_error_rate(setup);
    std::printf("%d streams of %s at %.0f dB: FER %.3f, and %.3f weighted\n", setup.streams,
                modulation_name(setup.modulation).data(), setup.snr_db, equal, weighted);
    EXPECT_LT(weighted, 0.8 * equal);
  }
}

}  // namespace
}  // namespace utralab
