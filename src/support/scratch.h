// Temporary matrices without a trip to the allocator, aligned for the vector primitives.
#pragma once

#include <memory>
#include <vector>

#include "support/matrix.h"

namespace leangp {

// A stack of uninitialised memory. Arenas are pooled, so that their pages stay mapped.
class Arena {
 public:
  struct Mark {
    std::size_t slab = 0;
    Index used = 0;
  };
  struct Recycle {
    void operator()(Arena* arena) const;
  };
  using Lease = std::unique_ptr<Arena, Recycle>;

  static Lease lease();

  double* take(Index count);
  Span matrix(Index rows, Index cols);
  Mark mark() const { return top_; }
  void rewind(Mark mark) { top_ = mark; }

 private:
  struct Slab {
    std::unique_ptr<double[]> memory;
    double* start;
    Index size;
  };
  static Slab allocate(Index size);

  std::vector<Slab> slabs_;
  Mark top_;
};

// One frame of this thread's arena. Its matrices last as long as it does, and only the innermost
// frame may make new ones.
class Scratch {
 public:
  Scratch();
  ~Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  Span matrix(Index rows, Index cols) { return arena_->matrix(rows, cols); }
  VectorSpan vector(Index size) { return {arena_->take(size), size}; }

 private:
  Arena::Lease lease_;  // held by a thread's outermost frame
  Arena* arena_;
  Arena::Mark mark_;
};

}  // namespace leangp
