#include "ue/mac/harq_receiver.h"

namespace utralab {
namespace {

// By then the Node B has given the block up. The indicator alone would not tell, since it comes
// back to the same value if the UE misses a whole block.
constexpr int kStaleSubframes = ReorderingConfig().silence_subframes;

constexpr int kIterations = 8;
constexpr int kOverdueIterations = 1;

}  // namespace

HarqReceiver::HarqReceiver(const HsdschSetup& setup, MacEhsReceiver& mac)
    : setup_(setup),
      processes_(kHarqProcesses, Process{SoftBuffer(setup.soft_buffer_bits)}),
      block_(kMaxBlockBits),
      mac_(mac) {}

void HarqReceiver::run(DecodingJob& job) {
  if (job.starts_link) {
    for (Process& process : processes_) process.block_bits = 0;
    mac_.reset();
  }
  job.result = {};
  if (job.message) receive(*job.message, job);
  mac_.tick(job.subframe);
  job.result.payload_errors = mac_.payload_errors();
}

void HarqReceiver::receive(const HsscchMessage& message, DecodingJob& job) {
  Process& process = processes_[message.harq_process];
  const std::optional<int> signalled =
      block_bits_of(setup_.size_table, message.modulation, message.codes, message.size_index);
  const bool is_new = process.block_bits == 0 || message.new_data != process.new_data_indicator ||
                      job.subframe - process.last_heard > kStaleSubframes ||
                      (signalled && *signalled != process.block_bits);
  if (is_new) {
    process.buffer.clear();
    process.new_data_indicator = message.new_data;
    process.block_bits = signalled.value_or(0);
    process.decoded = false;
  }
  process.last_heard = job.subframe;
  job.result.first_transmission = is_new;
  job.result.block_bits = process.block_bits;

  // A block that comes again after its ACK was lost is only acknowledged again.
  if (!process.decoded && process.block_bits > 0) {
    const HsdschFormat format{message.modulation, message.first_code, message.codes,
                              process.block_bits, message.redundancy_version};
    const bool overdue = job.subframe.index <= answered_.load(std::memory_order_relaxed);
    const auto block = std::span(block_).first(format.block_bits);
    process.decoded = decoder_.decode(format, setup_.soft_buffer_bits,
                                      demodulator_.soft_bits(job.symbols, format), process.buffer,
                                      block, overdue ? kOverdueIterations : kIterations);
    if (process.decoded) {
      mac_.receive(block, job.subframe);
      job.result.delivered_bits = format.block_bits;
    }
  }
  job.result.acknowledge = process.decoded;
}

}  // namespace utralab
