#include "support/parallel.h"

#include <atomic>
#include <chrono>
#include <exception>
#include <mutex>
#include <thread>

#ifdef __SSE2__
#include <xmmintrin.h>
#endif

#include "support/scratch.h"
#include "support/threads.h"

namespace leangp {
namespace {

using Clock = std::chrono::steady_clock;
constexpr std::chrono::milliseconds kPollInterval(50);

// Thrown through a task to unwind it once another task has failed.
struct Cancelled {};

struct ThreadState {
  int threads = 1;
  const std::function<void()>* poll = nullptr;
  const std::atomic<bool>* cancelled = nullptr;
  Clock::time_point last_poll;
};
thread_local ThreadState state;
thread_local bool single_precision = false;

// Installs a thread's state. It also flushes subnormal numbers to zero: distant points make many,
// and each costs an x86 processor a hundred cycles.
class StateGuard {
 public:
  explicit StateGuard(const ThreadState& inner) : outer_(std::exchange(state, inner)) {
#ifdef __SSE2__
    _MM_SET_FLUSH_ZERO_MODE(_MM_FLUSH_ZERO_ON);
#endif
  }
  ~StateGuard() {
    outer_.last_poll = state.last_poll;
    state = outer_;
#ifdef __SSE2__
    _MM_SET_FLUSH_ZERO_MODE(flush_mode_);
#endif
  }
  StateGuard(const StateGuard&) = delete;
  StateGuard& operator=(const StateGuard&) = delete;

 private:
  ThreadState outer_;
#ifdef __SSE2__
  unsigned flush_mode_ = _MM_GET_FLUSH_ZERO_MODE();
#endif
};

// Each of the loop's threads takes the next task until none is left.
class TaskLoop {
 public:
  TaskLoop(Index tasks, const std::function<void(Index)>& task) : tasks_(tasks), task_(task) {}

  void take_tasks() {
    const StateGuard guard({1, state.poll, &cancelled_, state.last_poll});
    const Precision precision(single_);
    try {
      const Scratch keeps_arena_on_this_core;
      for (Index task = next_++; task < tasks_; task = next_++) {
        check_interrupt();
        task_(task);
      }
    } catch (...) {
      if (!cancelled_.exchange(true)) failure_ = std::current_exception();
    }
  }

  void rethrow_failure() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  Index tasks_;
  const std::function<void(Index)>& task_;
  bool single_ = single_precision;  // of the thread that starts the loop
  std::atomic<Index> next_{0};
  std::atomic<bool> cancelled_{false};
  std::exception_ptr failure_;
};

}  // namespace

void with_threads(int threads, const std::function<void()>& poll,
                  const std::function<void()>& work) {
  const StateGuard guard({is_forked() ? 1 : std::max(threads, 1), &poll, nullptr, Clock::now()});
  const Precision precision(false);  // a kernel written in R may call back into the core
  work();
}

void run_alone_if(bool alone, const std::function<void()>& work) {
  const StateGuard guard({alone ? 1 : state.threads, state.poll, state.cancelled, state.last_poll});
  work();
}

Precision::Precision(bool single) : outer_(std::exchange(single_precision, single)) {}

Precision::~Precision() { single_precision = outer_; }

bool Precision::is_single() { return single_precision; }

int available_threads() { return state.threads; }

void check_interrupt() {
  if (state.cancelled != nullptr && *state.cancelled) throw Cancelled();
  if (state.poll == nullptr || Clock::now() - state.last_poll < kPollInterval) return;
  (*state.poll)();
  state.last_poll = Clock::now();
}

void parallel_for(Index tasks, const std::function<void(Index)>& task) {
  const int threads = static_cast<int>(std::min<Index>(state.threads, tasks));
  if (threads <= 1) {
    for (Index i = 0; i < tasks; ++i) {
      check_interrupt();
      task(i);
    }
    return;
  }
  TaskLoop loop(tasks, task);
  run_together(threads, [&] { loop.take_tasks(); });
  loop.rethrow_failure();
}

void parallel_ordered(Index tasks, const std::function<void(Index)>& work,
                      const std::function<void(Index)>& merge) {
  // Bounds the memory of finished work that waits for a slow predecessor.
  const Index most_pending = Index{3} * available_threads();
  std::vector<char> finished(tasks, 0);
  std::atomic<Index> merged{0};
  std::mutex mutex;
  parallel_for(tasks, [&](Index task) {
    while (task >= merged + most_pending) {
      check_interrupt();
      std::this_thread::yield();
    }
    work(task);
    const std::lock_guard<std::mutex> lock(mutex);
    finished[task] = 1;
    for (; merged < tasks && finished[merged] != 0; ++merged) merge(merged);
  });
}

}  // namespace leangp
