// The CQI codes' error rates against bounds from their weight distributions.
#include <gtest/gtest.h>

#include <numeric>

#include "common/control/settings/mimo_settings.h"
#include "tests/tools/linksim/links.h"
#include "tools/linksim/cqi_code_point.h"

namespace utralab {
namespace {

Settings cqi_code_settings(const std::string& name) {
  Settings settings(all_options());
  settings.set("cqi_code.name", name);
  return settings;
}

double needed_eb_n0_db(const std::string& name) {
  const Ratio ratio = measure_cqi_code(cqi_code_settings(name), 30, 60).at("eb_n0_db");
  return db_from_power(ratio.numerator / ratio.denominator);
}

TEST(CqiCodes, ErrorRatesLieJustUnderTheUnionBound) {
  constexpr double kEbN0Db = 4;
  for (const char* name : {"20-5", "rel7-20-10", "proposal-20-10"}) {
    Settings settings = cqi_code_settings(name);
    settings.set("cqi_code.eb_n0_db", "4");
    const CqiCodeChoice code = chosen_cqi_code(settings);
    const int precoders = code.type == CqiType::a ? 4 : 1;
    double bound = 0;
    for (int value = 0; value < (code.type == CqiType::a ? 1024 : 31); ++value) {
      std::array<Bit, hsdpcch::kCqiBits> word{};
      encode_report(code.format, {value / precoders, code.type, value % precoders}, word);
      const int weight = std::accumulate(word.begin(), word.end(), 0);
      const double es_n0 = power_from_db(kEbN0Db) * report_bits(code.type) / hsdpcch::kCqiBits;
      bound += weight > 0 ? std::erfc(std::sqrt(weight * es_n0)) / 2 : 0;
    }
    const Ratio errors = measure_cqi_code(settings, 0, 40).at("bler");
    EXPECT_NEAR(errors.numerator / errors.denominator / bound, 0.8, 0.25) << name;
  }
}

TEST(CqiCodes, TheProposalsNeedsAboutOneDecibelMoreThanThePlainOne) {
  EXPECT_NEAR(needed_eb_n0_db("proposal-20-10") - needed_eb_n0_db("20-5"), 1, 0.3);
}

}  // namespace
}  // namespace utralab
