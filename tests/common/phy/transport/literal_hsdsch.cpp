#include "tests/common/phy/transport/literal_hsdsch.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "common/fec/crc.h"
#include "common/fec/turbo_encoder.h"
#include "tests/support/reference_data.h"

namespace utralab::literal {
namespace {

using Sequence = std::vector<Tagged>;

int length(const Sequence& bits) { return static_cast<int>(bits.size()); }
int floor_of(double value) { return static_cast<int>(std::floor(value)); }
int ceiling_of(double value) { return static_cast<int>(std::ceil(value)); }

struct Streams {
  Sequence sys, p1, p2;
};

// 4.2.7.5
Sequence match_rate(const Sequence& x, bool puncturing, int e_ini, int e_plus, int e_minus) {
  Sequence y;
  int e = e_ini;
  for (const Tagged& bit : x) {
    e -= e_minus;
    if (puncturing && e <= 0) {
      e += e_plus;
      continue;
    }
    y.push_back(bit);
    while (e <= 0) {
      y.push_back(bit);
      e += e_plus;
    }
  }
  return y;
}

// 4.5.4.1 and 4.5.4.2
Streams first_stage(int n_tti, int n_ir) {
  Streams x;
  for (int k = 0; k < n_tti; k += 3) {
    x.sys.push_back({k});
    x.p1.push_back({k + 1});
    x.p2.push_back({k + 2});
  }
  if (n_ir >= n_tti) return x;
  const int x_i = n_tti / 3;
  const double delta = n_ir - n_tti;
  return {x.sys, match_rate(x.p1, true, x_i, 2 * x_i, 2 * std::abs(floor_of(delta / 2))),
          match_rate(x.p2, true, x_i, x_i, std::abs(ceiling_of(delta / 2)))};
}

// 4.5.4.3
Streams second_stage(const Streams& x, int n_data, int s, int r, int r_max) {
  const int n_sys = length(x.sys);
  const int n_p1 = length(x.p1);
  const int n_p2 = length(x.p2);
  const bool puncturing = n_data <= n_sys + n_p1 + n_p2;
  int n_t_sys = floor_of(1.0 * n_sys * n_data / (n_sys + 2 * n_p1));
  if (puncturing) n_t_sys = s == 1 ? std::min(n_sys, n_data) : std::max(n_data - (n_p1 + n_p2), 0);
  const auto stage = [&](const Sequence& bits, int a, int n_t) {
    const int x_i = length(bits);
    const int e_plus = a * x_i;
    const int shift = puncturing ? r * e_plus / r_max : (s + 2 * r) * e_plus / (2 * r_max);
    const int e_ini = ((x_i - shift - 1) % e_plus + e_plus) % e_plus + 1;
    return match_rate(bits, puncturing, e_ini, e_plus, a * std::abs(x_i - n_t));
  };
  return {stage(x.sys, 1, n_t_sys), stage(x.p1, 2, floor_of((n_data - n_t_sys) / 2.0)),
          stage(x.p2, 1, ceiling_of((n_data - n_t_sys) / 2.0))};
}

// 4.5.4.4
Sequence collect(const Streams& x, int n_row, int n_col) {
  const int n_r = length(x.sys) / n_col;
  const int n_c = length(x.sys) - n_r * n_col;
  Sequence w;
  int sys = 0;
  int p1 = 0;
  int p2 = 0;
  for (int column = 0; column < n_col; ++column) {
    for (int row = 0; row < n_row; ++row) {
      if (row < (column < n_c ? n_r + 1 : n_r)) {
        w.push_back(x.sys.at(sys++));
      } else {
        w.push_back(p1 == p2 ? x.p2.at(p2++) : x.p1.at(p1++));
      }
    }
  }
  return w;
}

// 4.2.11, with 32 rows
Sequence interleave_960(const Sequence& u) {
  static const std::vector<TableRow> kColumns = reference_table("second_interleaver_columns");
  Sequence v;
  for (const TableRow& column : kColumns) {
    const int p2 = column.integer("p2");
    for (int row = 0; row < 32; ++row) v.push_back(u.at(30 * row + p2));
  }
  return v;
}

// 4.5.6
Sequence interleave_code(std::span<const Tagged> u, int interleavers) {
  std::vector<Sequence> parts(interleavers);
  for (std::size_t k = 0; k < u.size(); ++k) parts[k / 2 % interleavers].push_back(u[k]);
  for (Sequence& part : parts) part = interleave_960(part);
  Sequence v;
  for (int k = 0; k < 960; k += 2) {
    for (const Sequence& part : parts) v.insert(v.end(), {part[k], part[k + 1]});
  }
  return v;
}

// 4.5.7
Sequence rearrange(const Sequence& v, int group, int b) {
  static const std::vector<TableRow> kRules = reference_table("constellation_rearrangement");
  Sequence r = v;
  for (const TableRow& rule : kRules) {
    if (rule.integer("bits_per_symbol") != group || rule.integer("b") != b) continue;
    const int out = rule.integer("out_bit");
    const int in = rule.integer("in_bit");
    const bool invert = rule.integer("invert") != 0;
    for (int k = 0; k < length(v); k += group) r[k + out] = {v[k + in].coded_index, invert};
  }
  return r;
}

}  // namespace

std::vector<Bit> coded_bits(std::span<const Bit> block) {
  std::vector<Bit> d(block.begin(), block.end());
  d.resize(block.size() + 24);
  attach_crc(d, 24);

  std::vector<int> taps;
  for (const TableRow& row : reference_table("hsdsch_bit_scrambler_taps")) {
    taps.push_back(row.integer("delay"));
  }
  std::vector<Bit> y(16, 0);
  y.push_back(1);
  for (Bit& bit : d) {
    bit ^= y.back();
    Bit next = 0;
    for (const int tap : taps) next ^= y[y.size() - tap];
    y.push_back(next);
  }

  const auto x = static_cast<double>(d.size());
  const int c = ceiling_of(x / 5114);
  const std::size_t k = x < 40 ? 40 : ceiling_of(x / c);
  d.insert(d.begin(), c * k - d.size(), 0);
  std::vector<Bit> coded;
  for (int r = 0; r < c; ++r) {
    std::vector<Bit> sys(k + 4), p1(k + 4), p2(k + 4);
    TurboEncoder().encode(std::span(d).subspan(r * k, k), {sys, p1, p2});
    for (std::size_t i = 0; i < k + 4; ++i) coded.insert(coded.end(), {sys[i], p1[i], p2[i]});
  }
  return coded;
}

std::vector<Tagged> channel_bits(const HsdschFormat& format, int n_ir, int n_tti) {
  static const std::vector<TableRow> kQpsk = reference_table("rv_qpsk");
  static const std::vector<TableRow> kQam = reference_table("rv_qam");
  const int n_row = bits_per_symbol(format.modulation);
  const int u = 480 * n_row;
  const TableRow& rv = (n_row == 2 ? kQpsk : kQam).at(format.redundancy_version);
  const Streams sent = second_stage(first_stage(n_tti, n_ir), format.codes * u, rv.integer("s"),
                                    rv.integer("r"), n_row == 2 ? 4 : 2);
  const Sequence w = collect(sent, n_row, format.codes * 480);
  Sequence v;
  for (int p = 0; p < format.codes; ++p) {
    const Sequence code = interleave_code(std::span(w).subspan(p * u, u), n_row / 2);
    v.insert(v.end(), code.begin(), code.end());
  }
  return n_row == 2 ? v : rearrange(v, n_row, rv.integer("b"));
}

}  // namespace utralab::literal
