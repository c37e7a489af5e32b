// The channel codes, against IT++ and libfec. Speeds count information bits. Each decoder, ours or
// a peer's, must first decode its input correctly, so no speed comes from a wrong set-up.
#include <benchmark/benchmark.h>
#include <itpp/comm/crc.h>
#include <itpp/comm/turbo.h>

#include <algorithm>
#include <array>
#include <memory>
#include <stdexcept>

extern "C" {
#include <fec.h>
}

#include "common/base/random.h"
#include "common/fec/convolutional.h"
#include "common/fec/crc.h"
#include "common/fec/turbo_decoder.h"
#include "common/fec/turbo_encoder.h"
#include "tools/bench/kernel.h"

namespace utralab {
namespace {

// Real time is the largest transport block of one stream, every 2 ms.
constexpr int kLargestTransportBlockBits = 42192;
constexpr double kPeakBitsPerSecond = kLargestTransportBlockBits / 2e-3;
constexpr int kTurboIterations = 8;

std::vector<Bit> test_block(int size) {
  Random random(1, "block");
  std::vector<Bit> bits(size);
  for (Bit& bit : bits) bit = random.next() & 1;
  return bits;
}

std::vector<SoftBit> with_noise(std::span<const Bit> coded, double es_n0_db) {
  Random random(1, "noise");
  const double es_n0 = power_from_db(es_n0_db);
  std::vector<SoftBit> soft(coded.size());
  std::ranges::transform(coded, soft.begin(), [&](Bit bit) {
    const double level = bit_level(bit) + random.normal() / std::sqrt(2 * es_n0);
    return static_cast<SoftBit>(std::lround(4 * es_n0 * kSoftUnitsPerNat * level));
  });
  return soft;
}

itpp::bvec itpp_test_block(int size) {
  const std::vector<Bit> block = test_block(size);
  itpp::bvec bits(size);
  for (int i = 0; i < size; ++i) bits[i] = block[i];
  return bits;
}

void require_decoded(bool correct, const std::string& decoder) {
  if (!correct) throw std::runtime_error(decoder + " did not decode the benchmark's block");
}

template <class T>
TurboStreams<T> streams_in(std::vector<T>& values) {
  const std::size_t size = values.size() / 3;
  return {{&values[0], size}, {&values[size], size}, {&values[2 * size], size}};
}

std::vector<SoftBit> turbo_soft_bits(int size, double eb_n0_db) {
  std::vector<Bit> coded(3 * (size + kTurboTailBitsPerStream));
  TurboEncoder().encode(test_block(size), streams_in(coded));
  return with_noise(coded, eb_n0_db - db_from_power(3.0));
}

std::shared_ptr<itpp::Turbo_Codec> itpp_turbo_codec(const std::string& metric = "LOGMAX") {
  auto codec = std::make_shared<itpp::Turbo_Codec>();
  codec->set_parameters("013 015", "013 015", 4,
                        itpp::wcdma_turbo_interleaver_sequence(kMaxTurboBlockBits),
                        kTurboIterations, metric);
  codec->set_scaling_factor(1);
  return codec;
}

BenchJob crc_job() {
  return [block = test_block(kLargestTransportBlockBits)] {
    benchmark::DoNotOptimize(crc_parity(block, 24));
  };
}

BenchJob itpp_crc_job() {
  return [code = itpp::CRC_Code("WCDMA-24"), block = itpp_test_block(kLargestTransportBlockBits),
          parity = itpp::bvec()]() mutable { code.parity(block, parity); };
}

BenchJob turbo_encoder_job() {
  return [encoder = TurboEncoder(), block = test_block(kMaxTurboBlockBits),
          coded = std::vector<Bit>(3 * (kMaxTurboBlockBits + kTurboTailBitsPerStream))]() mutable {
    encoder.encode(block, streams_in(coded));
  };
}

BenchJob itpp_turbo_encoder_job() {
  return [codec = itpp_turbo_codec(), block = itpp_test_block(kMaxTurboBlockBits),
          coded = itpp::bvec()]() mutable { codec->encode(block, coded); };
}

BenchJob turbo_decoder_job(std::shared_ptr<TurboDecoder> decoder, int size, double eb_n0_db,
                           bool stop_early) {
  std::vector<SoftBit> soft = turbo_soft_bits(size, eb_n0_db);
  std::vector<Bit> out(size);
  decoder->decode(streams_in(soft), out, kTurboIterations, stop_early);
  require_decoded(out == test_block(size), "the turbo decoder");
  return [decoder = std::move(decoder), soft, out, stop_early]() mutable {
    decoder->decode(streams_in(soft), out, kTurboIterations, stop_early);
  };
}

BenchJob full_turbo_decoder_job() {
  return turbo_decoder_job(std::make_shared<TurboDecoder>(), kMaxTurboBlockBits, 1, false);
}

BenchJob early_turbo_decoder_job() {
  return turbo_decoder_job(std::make_shared<TurboDecoder>(), kMaxTurboBlockBits, 1.5, true);
}

// One more size than the decoder keeps tables for, so that each block finds its own gone.
constexpr int kChangingSizes = 5;

BenchJob changing_turbo_decoder_job() {
  const auto decoder = std::make_shared<TurboDecoder>();
  std::array<BenchJob, kChangingSizes> jobs;
  for (int n = 0; n < kChangingSizes; ++n) {
    jobs[n] = turbo_decoder_job(decoder, kMaxTurboBlockBits - n, 1, false);
  }
  return [jobs] {
    for (const BenchJob& job : jobs) job();
  };
}

BenchJob itpp_turbo_decoder_job(const std::string& metric) {
  std::vector<SoftBit> soft = turbo_soft_bits(kMaxTurboBlockBits, 1);
  itpp::vec nats(static_cast<int>(soft.size()));
  for (int i = 0; i < nats.size(); ++i)
    nats[i] = streams_in(soft).serial(i) / double{kSoftUnitsPerNat};
  const auto codec = itpp_turbo_codec(metric);
  itpp::bvec out;
  codec->decode(nats, out);
  require_decoded(out == itpp_test_block(kMaxTurboBlockBits), "IT++");
  return [codec, nats, out]() mutable { codec->decode(nats, out); };
}

std::vector<SoftBit> convolutional_soft_bits(ConvolutionalRate rate) {
  std::vector<Bit> coded(convolutional_coded_bits(rate, kMaxConvolutionalBlockBits));
  convolutional_encode(rate, test_block(kMaxConvolutionalBlockBits), coded);
  return with_noise(coded, 1);
}

BenchJob viterbi_job(ConvolutionalRate rate) {
  ViterbiDecoder decoder;
  const std::vector<SoftBit> soft = convolutional_soft_bits(rate);
  std::vector<Bit> out(kMaxConvolutionalBlockBits);
  decoder.decode(rate, soft, out);
  require_decoded(out == test_block(kMaxConvolutionalBlockBits), "the Viterbi decoder");
  return [=]() mutable { decoder.decode(rate, soft, out); };
}

// libfec has one set of functions for each rate. Its default polynomials are those of UMTS,
// mirrored, but at rate 1/2 they are in the other order.
struct LibfecViterbi {
  decltype(&create_viterbi29) create;
  decltype(&init_viterbi29) start;
  decltype(&update_viterbi29_blk) update;
  decltype(&chainback_viterbi29) trace_back;
  decltype(&delete_viterbi29) destroy;
};

BenchJob libfec_viterbi_job(ConvolutionalRate rate) {
  constexpr int kBits = kMaxConvolutionalBlockBits;
  const bool half = rate == ConvolutionalRate::half;
  const LibfecViterbi library =
      half ? LibfecViterbi{create_viterbi29, init_viterbi29, update_viterbi29_blk,
                           chainback_viterbi29, delete_viterbi29}
           : LibfecViterbi{create_viterbi39, init_viterbi39, update_viterbi39_blk,
                           chainback_viterbi39, delete_viterbi39};
  const std::shared_ptr<void> state(library.create(kBits), library.destroy);

  const std::vector<SoftBit> soft = convolutional_soft_bits(rate);
  std::vector<std::uint8_t> symbols(soft.size());
  for (std::size_t i = 0; i < soft.size(); ++i) {
    symbols[half ? i ^ 1 : i] = static_cast<std::uint8_t>(std::clamp(128 - soft[i], 0, 255));
  }
  const auto bytes = std::make_shared<std::array<std::uint8_t, kBits / 8>>();
  BenchJob job = [=]() mutable {
    library.start(state.get(), 0);
    library.update(state.get(), symbols.data(), kBits + kConvolutionalTailBits);
    library.trace_back(state.get(), bytes->data(), kBits, 0);
  };
  job();
  std::vector<Bit> out(kBits);
  for (int i = 0; i < kBits / 8; ++i) write_field(std::span(out).subspan(8 * i, 8), (*bytes)[i]);
  require_decoded(out == test_block(kBits), "libfec");
  return job;
}

BenchKernel viterbi_kernel(const std::string& name, ConvolutionalRate rate) {
  return {.name = name,
          .unit = "bit",
          .items_per_call = kMaxConvolutionalBlockBits,
          .setup = [rate] { return viterbi_job(rate); },
          .peers = {{"libfec", [rate] { return libfec_viterbi_job(rate); }}}};
}

std::vector<BenchKernel> fec_kernels() {
  return {
      {.name = "fec/crc24",
       .unit = "bit",
       .items_per_call = kLargestTransportBlockBits,
       .real_time_items_per_s = kPeakBitsPerSecond,
       .setup = crc_job,
       .peers = {{"IT++", itpp_crc_job}}},
      {.name = "fec/turbo_encode",
       .unit = "bit",
       .items_per_call = kMaxTurboBlockBits,
       .real_time_items_per_s = kPeakBitsPerSecond,
       .setup = turbo_encoder_job,
       .peers = {{"IT++", itpp_turbo_encoder_job}}},
      {.name = "fec/turbo_decode",
       .unit = "bit",
       .items_per_call = kMaxTurboBlockBits,
       .real_time_items_per_s = kPeakBitsPerSecond,
       .setup = full_turbo_decoder_job,
       .peers = {{"IT++ max-log", [] { return itpp_turbo_decoder_job("LOGMAX"); }},
                 {"IT++ log-MAP", [] { return itpp_turbo_decoder_job("LOGMAP"); }}}},
      {.name = "fec/turbo_decode_early",
       .unit = "bit",
       .items_per_call = kMaxTurboBlockBits,
       .real_time_items_per_s = kPeakBitsPerSecond,
       .setup = early_turbo_decoder_job},
      {.name = "fec/turbo_decode_new_size",
       .unit = "bit",
       .items_per_call = kChangingSizes * (kMaxTurboBlockBits - (kChangingSizes - 1) / 2.0),
       .real_time_items_per_s = kPeakBitsPerSecond,
       .setup = changing_turbo_decoder_job},
      viterbi_kernel("fec/viterbi_half", ConvolutionalRate::half),
      viterbi_kernel("fec/viterbi_third", ConvolutionalRate::third),
  };
}

const BenchArea kFecArea(fec_kernels);

}  // namespace
}  // namespace utralab
