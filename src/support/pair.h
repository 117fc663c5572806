// Two doubles in a register of SSE2 or NEON, for loops too short to be worth a call into simd/.
#pragma once

#include <algorithm>
#include <cstring>

#include "support/index.h"

namespace leangp {

using Pair = double __attribute__((vector_size(16)));

inline Pair load_pair(const double* from) {
  Pair value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

// Four doubles in two such registers.
struct Quad {
  static Quad load(const double* from) { return {load_pair(from), load_pair(from + 2)}; }
  void store(double* to) const {
    std::memcpy(to, &low, sizeof low);
    std::memcpy(to + 2, &high, sizeof high);
  }

  double operator[](Index k) const { return k < 2 ? low[k] : high[k - 2]; }
  double sum() const {
    const Pair both = low + high;
    return both[0] + both[1];
  }
  friend Quad operator+(const Quad& a, const Quad& b) { return {a.low + b.low, a.high + b.high}; }
  friend Quad operator*(const Quad& a, const Quad& b) { return {a.low * b.low, a.high * b.high}; }
  friend Quad operator*(double a, const Quad& b) { return {a * b.low, a * b.high}; }

  Pair low;
  Pair high;
};

inline Pair pair_min(Pair a, Pair b) { return a < b ? a : b; }
inline Pair pair_max(Pair a, Pair b) { return a > b ? a : b; }

// The least of one or more values.
inline double least_of(const double* values, Index size) {
  Pair least = {values[size - 1], values[size - 1]};
  for (Index i = 0; i + 2 <= size; i += 2) least = pair_min(least, load_pair(values + i));
  return std::min<double>(least[0], least[1]);
}

}  // namespace leangp
