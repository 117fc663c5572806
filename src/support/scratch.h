// Temporary matrices without a trip to the allocator, aligned for the vector primitives.
#pragma once

#include <algorithm>
#include <memory>
#include <new>
#include <utility>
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

  // Gives idle arenas back to the system until at most `kept_bytes` are idle. Returns the number of
  // bytes still idle.
  static Index trim_pool(Index kept_bytes);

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
  Index capacity() const;

  std::vector<Slab> slabs_;
  Mark top_;
};

// A matrix with its own pooled arena, so that it may outlive any Scratch frame. An evaluation's
// m x m matrices use this, because mapping fresh pages for each would take much of the
// single-threaded time.
class PooledMatrix : public Span {
 public:
  PooledMatrix() : Span(nullptr, 0, 0, Eigen::OuterStride<>(0)) {}
  PooledMatrix(Index rows, Index cols) : PooledMatrix() {
    if (rows * cols > 0) lease_ = Arena::lease();
    point_to(lease_ ? lease_->matrix(rows, cols)
                    : Span(nullptr, rows, cols, Eigen::OuterStride<>(rows)));
  }
  PooledMatrix(PooledMatrix&& other) noexcept : PooledMatrix() { *this = std::move(other); }
  PooledMatrix& operator=(PooledMatrix&& other) noexcept {
    point_to(other);
    lease_ = std::move(other.lease_);
    return *this;
  }

  static PooledMatrix zeros(Index rows, Index cols) {
    PooledMatrix out(rows, cols);
    if (out.size() > 0) std::fill_n(out.data(), out.outerStride() * cols, 0.0);
    return out;
  }
  Span& entries() { return *this; }

 private:
  // Assigning to a Span would copy entries; placement new is Eigen's way to repoint one.
  void point_to(const Span& memory) { new (static_cast<Span*>(this)) Span(memory); }

  Arena::Lease lease_;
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
  float* floats(Index size) { return reinterpret_cast<float*>(arena_->take(ceil_div(size, 2))); }

 private:
  Arena::Lease lease_;  // held by a thread's outermost frame
  Arena* arena_;
  Arena::Mark mark_;
};

}  // namespace leangp
