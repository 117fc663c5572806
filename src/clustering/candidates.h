// Collectors, which hold one query's best rows during a tree search. Each has three methods:
// bound() is the key that a row must be below to be kept; admits(row) is false if neither that row
// nor any higher-numbered one is allowed; and offer() takes the distances to a leaf's rows.
#pragma once

#include <algorithm>
#include <vector>

#include "clustering/keys.h"
#include "clustering/space.h"
#include "support/pair.h"

namespace leangp {

// The one nearest row.
class Closest {
 public:
  explicit Closest(KeyFormat format) : format_(format) {}

  Key bound() const { return best_; }
  static bool admits(int /*row*/) { return true; }
  int row() const { return format_.row(best_); }

  void offer(const double* distances, const int* rows, Index size) {
    if (format_.key(least_of(distances, size)) > best_) return;
    Key best = best_;
    for (Index i = 0; i < size; ++i) best = std::min(best, format_.key(distances[i], rows[i]));
    best_ = best;
  }

 private:
  KeyFormat format_;
  Key best_ = kNoKey;
};

// Moves a pivot to its sorted position among at least three distinct keys, and returns that
// position. The loop does not branch on the keys: mispredictions make the standard algorithms
// several times slower.
inline Index partition_keys(Key* keys, Index size) {
  Key& a = keys[size / 4];
  Key& b = keys[size / 2];
  Key& last = keys[size - 1];
  const Key least = std::min({a, b, last});
  const Key most = std::max({a, b, last});
  const Key pivot = a ^ b ^ last ^ least ^ most;
  a = least;
  b = most;
  Index low = 0;
  for (Index i = 0; i < size - 1; ++i) {
    const Key key = keys[i];
    keys[i] = keys[low];
    keys[low] = key;
    low += static_cast<Index>(key < pivot);
  }
  last = keys[low];
  keys[low] = pivot;
  return low;
}

// A partial sort: positions `from` to `to - 1` end up with the keys that a full sort would put
// there.
inline void sort_keys(Key* keys, Index size, Index from, Index to) {
  if (to <= 0 || from >= size) return;
  if (size > 8) {
    const Index place = partition_keys(keys, size);
    sort_keys(keys, place, from, to);
    sort_keys(keys + place + 1, size - place - 1, from - place - 1, to - place - 1);
    return;
  }
  for (Index i = 1; i < size; ++i) {
    Key key = keys[i];
    for (Index j = 0; j < i; ++j) {
      const Key other = keys[j];
      keys[j] = std::min(key, other);
      key = std::max(key, other);
    }
    keys[i] = key;
  }
}

// The `count` nearest rows. Candidates accumulate unsorted and are periodically cut back to the
// best `count`, which is cheaper than keeping a heap.
class Candidates {
 public:
  // Only rows below `before`, and other than `skip`, are taken. `keys` needs room(count) entries.
  Candidates(KeyFormat format, Index count, int before, int skip, Key* keys)
      : format_(format), count_(count), before_(before), skip_(skip), keys_(keys) {}
  static Index room(Index count) { return crowd(count) + kChunk; }

  Key bound() const { return bound_; }
  bool admits(int row) const { return row < before_; }

  // The rows must ascend.
  void offer(const double* distances, const int* rows, Index size) {
    for (Index i = 0; i < size && admits(rows[i]); i += kChunk) {
      const Index chunk = std::min(kChunk, size - i);
      if (chunk == kChunk && least_of(distances + i, kChunk) > reach_) continue;
      take(distances + i, rows + i, chunk);
      if (size_ >= crowd(count_)) thin();
    }
    if (bound_ == kNoKey && size_ >= count_) thin();
  }

  // Writes the rows, nearest first, and returns their number.
  Index finish(int* rows) {
    const Index found = std::min(size_, count_);
    sort_keys(keys_, size_, 0, found);
    for (Index i = 0; i < found; ++i) rows[i] = format_.row(keys_[i]);
    return found;
  }

 private:
  static constexpr Index kChunk = 8;
  static Index crowd(Index count) { return count + count / 2 + 4; }

  void take(const double* distances, const int* rows, Index size) {
    const Candidates self = *this;  // a local copy, which stores to the keys cannot alias
    Key* next = keys_ + size_;
    for (Index i = 0; i < size; ++i) {
      const int row = rows[i];
      const Key key = self.format_.key(distances[i], row);
      *next = key;
      next += static_cast<int>(key < self.bound_) & static_cast<int>(row < self.before_) &
              static_cast<int>(row != self.skip_);
    }
    size_ = next - keys_;
  }

  void thin() {
    sort_keys(keys_, size_, count_ - 1, count_);
    size_ = count_;
    bound_ = keys_[count_ - 1];
    reach_ = format_.reach(bound_);
  }

  KeyFormat format_;
  Index count_;
  int before_;
  int skip_;
  Key* keys_;
  Index size_ = 0;
  Key bound_ = kNoKey;
  double reach_ = kInfinity;
};

}  // namespace leangp
