// Threads, their precision, interrupts and reproducible sums.
#pragma once

#include <algorithm>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "support/index.h"

namespace leangp {

// Runs `work` with at most `threads` threads. `poll` is called now and then, on the calling thread
// only, and may throw to abandon the work.
void with_threads(int threads, const std::function<void()>& poll,
                  const std::function<void()>& work);

// Runs `work` with no more than this thread, if `alone`.
void run_alone_if(bool alone, const std::function<void()>& work);

// How many threads a loop started here would get: one inside another parallel loop.
int available_threads();

// While it lives, this thread and the loops that it starts compute matrix products and kernel tiles
// in single precision, or in double. Results are stored as doubles in both cases.
class Precision {
 public:
  explicit Precision(bool single);
  ~Precision();
  Precision(const Precision&) = delete;
  Precision& operator=(const Precision&) = delete;

  static bool is_single();

 private:
  bool outer_;
};

// Lets a long serial loop be interrupted. The parallel loops call it between tasks.
void check_interrupt();

// Starts task(0), task(1), ... in order. The first exception stops the loop and is rethrown.
void parallel_for(Index tasks, const std::function<void(Index)>& task);

// Runs work(i) in parallel and merge(i) one at a time, in the order of i.
void parallel_ordered(Index tasks, const std::function<void(Index)>& work,
                      const std::function<void(Index)>& merge);

struct Range {
  Index begin;
  Index size;
  Index end() const { return begin + size; }
};

// A range cut into near-equal parts, at multiples of eight so that vectors stay full.
class Partition {
 public:
  Partition(Range whole, Index parts)
      : whole_(whole), units_(ceil_div(whole.size, kUnit)), parts_(std::min(parts, units_)) {}
  static Partition by_size(Range whole, Index most) { return {whole, ceil_div(whole.size, most)}; }

  Index parts() const { return parts_; }
  Range operator[](Index part) const {
    return {whole_.begin + edge(part), edge(part + 1) - edge(part)};
  }

 private:
  static constexpr Index kUnit = 8;
  Index edge(Index part) const { return std::min(whole_.size, units_ * part / parts_ * kUnit); }

  Range whole_;
  Index units_;
  Index parts_;
};

// Calls body(range) for pieces of [0, size) that hold about `most` items at most.
template <class Body>
void parallel_ranges(Index size, Index most, const Body& body) {
  const Partition pieces = Partition::by_size({0, size}, most);
  parallel_for(pieces.parts(), [&](Index part) { body(pieces[part]); });
}

// total += term(0), total += term(1), ...: the same bits for any number of threads.
template <class Sum, class Term>
void add_in_order(Sum& total, Index tasks, const Term& term) {
  std::vector<std::optional<Sum>> terms(tasks);
  parallel_ordered(
      tasks, [&](Index task) { terms[task].emplace(term(task)); },
      [&](Index task) {
        total += *terms[task];
        terms[task].reset();
      });
}

}  // namespace leangp
