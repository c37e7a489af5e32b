// Block errors against Es/N0 in white noise, as the link simulator measured them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "common/phy/transport/modulation.h"

namespace utralab {

/// One fixed format's curve. It serves the formats that are most like it, each moved by as much as
/// the Node B's own model of their thresholds differs.
struct ErrorCurve {
  struct Point {
    float margin_db;  ///< Over the Es/N0 at which that model expects 10 % errors.
    float log_bler;   ///< It never rises.
  };

  std::string name;  ///< Of hsdsch.fixed.
  bool is_study = false;
  Modulation modulation = Modulation::qpsk;
  double code_rate = 0;
  float model_es_n0_db = 0;
  std::vector<Point> points{};

  /// Straight in the logarithm between the points, and on with the last slope.
  float bler(float margin_db) const;
};

class ErrorCurves {
 public:
  /// From the results.csv of tools/scenarios/system-error-curves.toml. Throws InputError if a
  /// column is missing, or if a curve does not fall.
  explicit ErrorCurves(std::string_view csv);

  /// Those of error_curves.csv, which the build puts into the program.
  static const ErrorCurves& built_in();

  const std::vector<ErrorCurve>& all() const { return curves_; }
  /// Of that chain, with the nearest modulation and then the nearest rate.
  const ErrorCurve& nearest(bool study, Modulation modulation, double code_rate) const;

 private:
  std::vector<ErrorCurve> curves_;
};

/// A transport block's format, as far as its errors depend on it.
struct BlockModel {
  const ErrorCurve* curve = nullptr;
  float threshold_db = 0;  ///< The Node B's model of its Es/N0 for 10 % errors.

  float bler(float es_n0) const;
};

}  // namespace utralab
