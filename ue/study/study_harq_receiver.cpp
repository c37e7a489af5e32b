#include "ue/study/study_harq_receiver.h"

namespace utralab {

StudyHarqReceiver::StudyHarqReceiver(const LinkConfig& config, const StudySetup& setup)
    : setup_(setup),
      demodulator_(config, setup),
      processes_(setup.processes(),
                 Process{SoftBuffer(HsdschLayout::kStreams *
                                    most_stream_bits(setup.capacity().block_bits)),
                         MatchedSymbols(demodulator_.kept_symbols())}),
      decoder_(setup.capacity()),
      block_(setup.capacity().block_bits),
      checker_(config.seed) {}

void StudyHarqReceiver::run(StudyDecodingJob& job) {
  if (job.starts_link) {
    for (Process& process : processes_) process.block.reset();
    checker_.reset();
  }
  job.result = {};
  const StudyMessage& message = job.slot.message;
  const HsdschFormat format = setup_.format(message.mcs, message.codes, message.version);
  Process& process = processes_[message.process];
  const bool is_new = !process.holds(message);
  // A block that comes again after its ACK was lost is only acknowledged again.
  const bool is_wanted = is_new || !process.decoded;
  if (is_wanted) demodulator_.take(job.slot, format);
  if (job.slot.position < format.slots - 1) return;

  if (is_new) {
    process.block = message;
    process.buffer.clear();
    process.kept.clear(0, std::min(format.symbols(), demodulator_.kept_symbols()));
  }
  if (is_wanted) process.decoded = decode(format, process, job.slot.tti + job.slot.position);
  job.result = {.ends_tti = true,
                .acknowledge = process.decoded,
                .first_transmission = is_new,
                .delivered_bits = is_wanted && process.decoded ? format.block_bits : 0,
                .payload_errors = checker_.errors()};
}

bool StudyHarqReceiver::decode(const HsdschFormat& format, Process& process, Slot last_slot) {
  const StudyDemodulator::SoftBits soft = demodulator_.soft_bits(format, process.kept);
  if (soft.all_are_totals || setup_.config().harq == HarqScheme::off) process.buffer.clear();
  if (soft.systematic_are_totals) process.buffer.clear_systematic();
  const auto block = std::span(block_).first(format.block_bits);
  if (!decoder_.decode(format, process.buffer.capacity_bits(), soft.bits, process.buffer, block,
                       deadline_.turbo_iterations(last_slot))) {
    return false;
  }
  checker_.receive(block);
  return true;
}

}  // namespace utralab
