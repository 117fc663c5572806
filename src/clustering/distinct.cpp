#include "clustering/distinct.h"

#include <cstdint>
#include <cstring>

namespace leangp {

// An open hash table of first rows, since a node for each row would take most of the time.
std::vector<int> number_rows(const ConstSpan& x) {
  std::vector<std::uint64_t> hashes(x.rows());
  for (Index k = 0; k < x.cols(); ++k) {
    for (Index i = 0; i < x.rows(); ++i) {
      const double value = x(i, k) + 0.0;  // which makes -0 the same as 0
      std::uint64_t bits = 0;
      std::memcpy(&bits, &value, sizeof bits);
      const std::uint64_t mixed = (hashes[i] ^ bits ^ (bits >> 32)) * 0x9E3779B97F4A7C15ULL;
      hashes[i] = mixed ^ (mixed >> 32);
    }
  }
  std::size_t size = 2;
  while (size < 2 * hashes.size()) size *= 2;
  std::vector<int> firsts(size, -1);
  std::vector<int> numbers(x.rows());
  int count = 0;
  for (int i = 0; i < x.rows(); ++i) {
    const auto differs = [&](int other) {
      return hashes[other] != hashes[i] ||
             (x.row(other).array() < x.row(i).array() || x.row(other).array() > x.row(i).array())
                 .any();
    };
    std::size_t slot = hashes[i] & (size - 1);
    while (firsts[slot] >= 0 && differs(firsts[slot])) slot = (slot + 1) & (size - 1);
    if (firsts[slot] < 0) firsts[slot] = i;
    numbers[i] = firsts[slot] == i ? count++ : numbers[firsts[slot]];
  }
  return numbers;
}

}  // namespace leangp
