#include "ue/mac/harq_receiver.h"

#include "common/base/units.h"
#include "common/phy/transport/link_curve.h"

namespace utralab {
namespace {

// By then the Node B has given the block up. The indicator alone would not tell, since it comes
// back to the same value if the UE misses a whole block.
constexpr int kStaleSubframes = ReorderingConfig().silence_subframes;

// What the earlier transmissions of a block are taken to be worth.
constexpr float kCombiningGainDb = 3;

}  // namespace

HarqReceiver::HarqReceiver(const HsdschSetup& setup, MacEhsReceiver& mac)
    : setup_(setup),
      processes_(setup.mimo ? kMimoHarqProcesses : kHarqProcesses,
                 Process{SoftBuffer(setup.soft_buffer_bits)}),
      block_(kMaxBlockBits),
      mac_(mac) {
  if (setup.mimo) {
    canceller_ = Canceller{HspdschPairDetector(), HsdschEncoder(),
                           std::vector<Bit>(kMaxChannelBits), SoftBuffer(setup.soft_buffer_bits)};
  }
}

void HarqReceiver::run(DecodingJob& job) {
  if (job.starts_link) mac_.reset();
  for (std::size_t n = 0; n < processes_.size(); ++n) {
    if (job.starts_link || job.restarted[n]) processes_[n].block_bits = 0;
  }
  job.result = {};
  if (job.message && job.message->secondary && canceller_) {
    receive_two({admit(*job.message, 0, job), admit(*job.message, 1, job)}, job.symbols,
                *canceller_);
  } else if (job.message) {
    const Arrival arrival = admit(*job.message, 0, job);
    if (arrival.process.wants_bits()) {
      decode(arrival, demodulator_.soft_bits(job.symbols.matched[0], arrival.format));
    }
  }
  mac_.tick(job.subframe);
  job.result.payload_errors = mac_.payload_errors();
  job.result.lost_sdus = mac_.counts().lost_sdus;
}

HarqReceiver::Arrival HarqReceiver::admit(const HsscchMessage& message, int place,
                                          DecodingJob& job) {
  const HsscchMessage block = message.block(place);
  Process& process = processes_[block.harq_process];
  const std::optional<int> signalled =
      block_bits_of(setup_.size_table, block.modulation, block.codes, block.size_index);
  const bool is_marked_new =
      setup_.mimo ? block.redundancy_version == 0 : block.new_data != process.new_data_indicator;
  const bool is_new = process.block_bits == 0 || is_marked_new ||
                      job.subframe - process.last_heard > kStaleSubframes ||
                      (signalled && *signalled != process.block_bits);
  if (is_new) {
    process.buffer.clear();
    process.new_data_indicator = block.new_data;
    process.block_bits = signalled.value_or(0);
    process.decoded = false;
  }
  process.last_heard = job.subframe;

  HsdschFormat format{block.modulation, block.first_code, block.codes, process.block_bits,
                      block.redundancy_version};
  if (setup_.mimo) {
    format.redundancy_version = redundancy_version_from_mimo(format, block.redundancy_version);
  }
  DecodingJob::BlockResult& result = job.result.blocks[place];
  result = {.acknowledge = process.decoded,
            .first_transmission = is_new,
            .block_bits = process.block_bits};
  return {job.subframe, process, format, result};
}

void HarqReceiver::receive_two(const std::array<Arrival, 2>& arrivals,
                               const HspdschStreams& symbols, Canceller& canceller) {
  HspdschPairDetector& detector = canceller.detector;
  detector.start(symbols, arrivals[0].format.first_code, arrivals[0].format.codes);
  const auto decode_beside_other = [&](int stream) {
    return arrivals[stream].process.wants_bits() &&
           decode(arrivals[stream], detector.soft_bits(stream, arrivals[stream].format.modulation));
  };
  const auto decode_without_other = [&](int stream) {
    const HsdschFormat& other = arrivals[1 - stream].format;
    const auto bits = std::span(canceller.channel_bits).first(other.channel_bits());
    canceller.encoder.encode(other, setup_.soft_buffer_bits, block_, bits);
    decode(arrivals[stream],
           detector.soft_bits_without_other(stream, arrivals[stream].format.modulation,
                                            other.modulation, bits));
  };

  if (!arrivals[0].process.wants_bits() || !arrivals[1].process.wants_bits() ||
      !detector.is_worth_cancelling() || deadline_.has_passed(arrivals[0].subframe)) {
    decode_beside_other(0);
    decode_beside_other(1);
    return;
  }
  const int first =
      margin_db(arrivals[1], detector.es_n0(1)) > margin_db(arrivals[0], detector.es_n0(0)) ? 1 : 0;
  SoftBuffer& buffer = arrivals[first].process.buffer;
  const bool was_empty = buffer.empty();
  if (!was_empty) canceller.before_attempt = buffer;
  if (decode_beside_other(first)) {
    decode_without_other(1 - first);
  } else if (decode_beside_other(1 - first)) {
    // The cleaner soft bits take the place of those that the first attempt added.
    if (was_empty) canceller.before_attempt.clear();
    std::swap(buffer, canceller.before_attempt);
    decode_without_other(first);
  }
}

float HarqReceiver::margin_db(const Arrival& arrival, float es_n0) const {
  const HsdschFormat& format = arrival.format;
  return db_from_power(es_n0) + (arrival.result.first_transmission ? 0 : kCombiningGainDb) -
         required_es_n0_db(format.modulation, format.codes, format.block_bits,
                           setup_.soft_buffer_bits);
}

bool HarqReceiver::decode(const Arrival& arrival, std::span<const SoftBit> soft) {
  const auto block = std::span(block_).first(arrival.format.block_bits);
  if (!decoder_.decode(arrival.format, setup_.soft_buffer_bits, soft, arrival.process.buffer, block,
                       deadline_.turbo_iterations(arrival.subframe))) {
    return false;
  }
  arrival.process.decoded = arrival.result.acknowledge = true;
  // With HS-SCCH type 3, a block whose ACK passed for silence comes again as a new one.
  const std::int64_t discarded = mac_.reordering_counts().discarded_pdus;
  mac_.receive(block, arrival.subframe);
  if (mac_.reordering_counts().discarded_pdus == discarded) {
    arrival.result.delivered_bits = arrival.format.block_bits;
  }
  return true;
}

}  // namespace utralab
