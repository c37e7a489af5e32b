#include "common/phy/transport/hsdsch_setup.h"

#include "common/base/units.h"
#include "common/phy/transport/link_curve.h"

namespace utralab {

HsdschSetup::HsdschSetup(const LinkConfig& config)
    : mimo(config.hsdsch.mimo == MimoMode::dual_stream),
      hsdpcch(config.hsdpcch),
      category(ue_category(config.ue.category, mimo)),
      fixed(config.hsdsch.fixed_format.empty()
                ? nullptr
                : &fixed_reference_channel(config.hsdsch.fixed_format)),
      h_rnti(config.ue.h_rnti),
      qam64_configured(fixed == nullptr && category.max_modulation == Modulation::qam64),
      size_table(fixed != nullptr ? SizeTable::bit_aligned : category.size_table),
      harq_processes(fixed != nullptr ? fixed->harq_processes
                     : mimo           ? kMimoHarqProcesses
                                      : kHarqProcesses),
      soft_buffer_bits(fixed != nullptr ? fixed->soft_buffer_bits
                                        : cqi_soft_buffer_bits(category.cqi_table)) {
  for (int cqi = 1; cqi <= kMaxCqi; ++cqi) {
    const CqiEntry entry = cqi_entry(category.cqi_table, cqi);
    cqi_threshold_db[cqi] = required_es_n0_db(entry.modulation, entry.codes, entry.block_bits,
                                              cqi_soft_buffer_bits(category.cqi_table)) +
                            db_from_power(static_cast<float>(entry.codes)) -
                            static_cast<float>(entry.power_offset_db);
  }
}

float HsdschSetup::required_sinr_db(Modulation modulation, int codes, int block_bits) const {
  return required_es_n0_db(modulation, codes, block_bits, soft_buffer_bits) +
         db_from_power(static_cast<float>(codes));
}

int HsdschSetup::cqi_of(float sinr_db) const {
  int cqi = 0;
  while (cqi < kMaxCqi && sinr_db >= cqi_threshold_db[cqi + 1]) ++cqi;
  return cqi;
}

}  // namespace utralab
