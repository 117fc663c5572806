#include "support/scratch.h"

#include <algorithm>
#include <cstdint>
#include <mutex>

#ifdef __linux__
#include <sys/mman.h>
#endif
#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace leangp {
namespace {

constexpr Index kLine = 8;            // doubles in a cache line
constexpr Index kHugePage = 1 << 18;  // doubles in 2 MB
constexpr Index kSlab = 2 * kHugePage;
constexpr Index kKeptSize = 40 * kSlab;  // the most doubles that idle arenas may hold in total

std::mutex pool_mutex;
std::vector<std::unique_ptr<Arena>> pool;
Index idle_size = 0;

// A plain pointer, because thread-local destructors are unsafe in a library that R may unload.
thread_local Arena* thread_arena = nullptr;

}  // namespace

Arena::Lease Arena::lease() {
  const std::lock_guard<std::mutex> lock(pool_mutex);
  if (pool.empty()) return Lease(new Arena);
  Lease arena(pool.back().release());
  pool.pop_back();
  idle_size -= arena->capacity();
  return arena;
}

// Frees from the front of the pool, which keeps the arenas that will be leased next.
Index Arena::trim_pool(Index kept_bytes) {
  constexpr Index kBytes = sizeof(double);
  const std::lock_guard<std::mutex> lock(pool_mutex);
  if (idle_size * kBytes <= kept_bytes) return idle_size * kBytes;
  auto first_kept = pool.begin();
  for (; first_kept != pool.end() && idle_size * kBytes > kept_bytes; ++first_kept) {
    idle_size -= (*first_kept)->capacity();
  }
  pool.erase(pool.begin(), first_kept);
#ifdef __GLIBC__
  malloc_trim(0);  // or slabs in the midst of the heap would stay resident
#endif
  return idle_size * kBytes;
}

Index Arena::capacity() const {
  Index total = 0;
  for (const Slab& slab : slabs_) total += slab.size;
  return total;
}

void Arena::Recycle::operator()(Arena* arena) const {
  arena->rewind({});
  const std::lock_guard<std::mutex> lock(pool_mutex);
  auto slab = arena->slabs_.begin();
  for (; slab != arena->slabs_.end() && idle_size + slab->size <= kKeptSize; ++slab) {
    idle_size += slab->size;
  }
  arena->slabs_.erase(slab, arena->slabs_.end());
  pool.emplace_back(arena);
}

// Huge pages avoid most of the TLB misses and page faults in matrix products.
Arena::Slab Arena::allocate(Index size) {
  Slab slab{std::unique_ptr<double[]>(new double[size + kHugePage]), nullptr, size};
  const auto offset = reinterpret_cast<std::uintptr_t>(slab.memory.get()) / sizeof(double);
  slab.start = slab.memory.get() + (kHugePage - offset % kHugePage);
#ifdef MADV_HUGEPAGE
  madvise(slab.start, size * sizeof(double), MADV_HUGEPAGE);
#endif
  return slab;
}

double* Arena::take(Index count) {
  count = round_up(count, kLine);
  if (top_.used > 0 && top_.used + count > slabs_[top_.slab].size) top_ = {top_.slab + 1, 0};
  if (top_.slab == slabs_.size()) {
    slabs_.push_back(allocate(std::max(count, kSlab)));
  } else if (slabs_[top_.slab].size < count) {
    slabs_[top_.slab] = allocate(count);
  }
  double* start = slabs_[top_.slab].start + top_.used;
  top_.used += count;
  return start;
}

// A stride of an odd number of cache lines spreads the columns evenly over the cache's sets.
Span Arena::matrix(Index rows, Index cols) {
  const Index stride = (ceil_div(rows, kLine) | 1) * kLine;
  return {take(stride * cols), rows, cols, Eigen::OuterStride<>(stride)};
}

Scratch::Scratch()
    : lease_(thread_arena == nullptr ? Arena::lease() : nullptr),
      arena_(lease_ ? lease_.get() : thread_arena),
      mark_(arena_->mark()) {
  thread_arena = arena_;
}

Scratch::~Scratch() {
  arena_->rewind(mark_);
  if (lease_) thread_arena = nullptr;
}

}  // namespace leangp
