// A squared distance and a row number in one integer, which sorts by distance and then by row.
//
// The row replaces the distance's last bits, so distances that agree to about nine digits are tied.
// These ties are deliberate: on a grid, rounding error would otherwise break the ties, and
// differently for each choice of units and each instruction set.
#pragma once

#include <cstdint>
#include <cstring>
#include <limits>

#include "support/index.h"

namespace leangp {

using Key = std::uint64_t;

constexpr Key kNoKey = std::numeric_limits<Key>::max();

class KeyFormat {
 public:
  explicit KeyFormat(Index rows = 0) {
    while (row_mask_ < static_cast<Key>(rows)) row_mask_ = 2 * row_mask_ + 1;
  }

  // Non-negative doubles sort as their bits do.
  Key key(double distance, int row = 0) const {
    Key bits = 0;
    std::memcpy(&bits, &distance, sizeof bits);
    return ((bits + row_mask_ / 2) & ~row_mask_) | static_cast<Key>(row);
  }

  int row(Key key) const { return static_cast<int>(key & row_mask_); }

  // No distance above this has a key below `key`, which must not be kNoKey.
  double reach(Key key) const {
    const Key bits = key | row_mask_;
    double distance = 0;
    std::memcpy(&distance, &bits, sizeof distance);
    return distance;
  }

 private:
  Key row_mask_ = (Key{1} << 20) - 1;
};

// a > b by more than rounding error, for non-negative numbers.
inline bool clearly_above(double a, double b) { return a > b * (1 + 1e-9); }

}  // namespace leangp
