#include "common/fec/turbo_interleaver.h"

#include <algorithm>
#include <array>

#include "common/fec/turbo_code.h"

namespace utralab {
namespace {

constexpr int kMaxInterleaverRows = 20;
constexpr int kMaxInterleaverPrime = 257;

struct PrimeAndRoot {
  int prime;
  int root;
};

// Table 2.
constexpr std::array<PrimeAndRoot, 52> kPrimesAndRoots = {{
    {7, 3},   {11, 2},  {13, 2},  {17, 3},   {19, 2},  {23, 5},  {29, 2},  {31, 3},  {37, 2},
    {41, 6},  {43, 3},  {47, 5},  {53, 2},   {59, 2},  {61, 2},  {67, 2},  {71, 7},  {73, 5},
    {79, 3},  {83, 2},  {89, 3},  {97, 5},   {101, 2}, {103, 5}, {107, 2}, {109, 6}, {113, 3},
    {127, 3}, {131, 2}, {137, 3}, {139, 2},  {149, 2}, {151, 6}, {157, 5}, {163, 2}, {167, 5},
    {173, 2}, {179, 2}, {181, 2}, {191, 19}, {193, 5}, {197, 2}, {199, 3}, {211, 2}, {223, 3},
    {227, 2}, {229, 6}, {233, 3}, {239, 7},  {241, 7}, {251, 6}, {257, 3},
}};

// Table 3, for 20 rows. With 5 or 10, the rows are simply reversed.
using RowPattern = std::array<std::uint8_t, kMaxInterleaverRows>;
constexpr RowPattern kUsualRowPattern = {19, 9, 14, 4,  0, 2, 5,  7, 12, 18,
                                         10, 8, 13, 17, 3, 1, 16, 6, 15, 11};
constexpr RowPattern kOtherRowPattern = {19, 9,  14, 4,  0, 2, 5, 7,  12, 18,
                                         16, 13, 17, 15, 3, 1, 6, 11, 8,  10};

struct InterleaverMatrix {
  int rows;
  int columns;
  int prime;
  int root;
};

// 4.2.3.2.3.1.
InterleaverMatrix interleaver_matrix(int size) {
  if (size >= 481 && size <= 530) return {.rows = 10, .columns = 53, .prime = 53, .root = 2};
  const int rows = size <= 159 ? 5 : size <= 200 ? 10 : 20;
  const auto [prime, root] = *std::ranges::find_if(
      kPrimesAndRoots, [&](PrimeAndRoot entry) { return size <= rows * (entry.prime + 1); });
  const int columns = size <= rows * (prime - 1) ? prime - 1
                      : size <= rows * prime     ? prime
                                                 : prime + 1;
  return {rows, columns, prime, root};
}

// T(i): the row that is read i-th.
int original_row(int size, int rows, int i) {
  if (rows < kMaxInterleaverRows) return rows - 1 - i;
  const bool other = (size >= 2281 && size <= 2480) || (size >= 3161 && size <= 3210);
  return (other ? kOtherRowPattern : kUsualRowPattern)[i];
}

// q(i) mod (p - 1), where q is 1 and then the primes above 6 that do not divide p - 1.
std::array<int, kMaxInterleaverRows> row_strides(int prime) {
  std::array<int, kMaxInterleaverRows> strides{1};
  auto candidate = kPrimesAndRoots.begin();
  for (int i = 1; i < kMaxInterleaverRows; ++i, ++candidate) {
    while ((prime - 1) % candidate->prime == 0) ++candidate;
    strides[i] = candidate->prime % (prime - 1);
  }
  return strides;
}

}  // namespace

void turbo_interleaver(std::span<std::uint16_t> source_index) {
  check_turbo_block_size(source_index.size());
  const int size = static_cast<int>(source_index.size());
  const auto [rows, columns, prime, root] = interleaver_matrix(size);

  // s(j) of 4.2.3.2.3.2, less one where C = p - 1.
  std::array<int, kMaxInterleaverPrime> base{};
  for (int j = 0, power = 1; j < prime - 1; ++j, power = power * root % prime) {
    base[j] = columns == prime - 1 ? power - 1 : power;
  }

  // The permuted matrix, column by column, with its padding.
  std::array<std::uint16_t, kMaxInterleaverRows*(kMaxInterleaverPrime + 1)> permuted;
  const auto strides = row_strides(prime);
  for (int i = 0; i < rows; ++i) {
    const int row_start = original_row(size, rows, i) * columns;
    const auto put = [&, height = rows](int column, int source_column) {
      permuted[column * height + i] = static_cast<std::uint16_t>(row_start + source_column);
    };
    for (int j = 0, exponent = 0; j < prime - 1; ++j) {
      put(j, base[exponent]);
      exponent += strides[i];
      if (exponent >= prime - 1) exponent -= prime - 1;
    }
    if (columns >= prime) put(prime - 1, 0);
    if (columns > prime) put(prime, prime);
  }
  // The last row, which every pattern reads first, has its ends exchanged in a full matrix.
  if (columns > prime && size == rows * columns) std::swap(permuted[0], permuted[prime * rows]);

  // Pruning, without a branch: padding is written and then overwritten.
  for (int from = 0, to = 0; to < size; ++from) {
    source_index[to] = permuted[from];
    to += permuted[from] < size ? 1 : 0;
  }
}

}  // namespace utralab
