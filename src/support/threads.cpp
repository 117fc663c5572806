#include "support/threads.h"

// RcppParallel.h would also bring matrix wrappers that older releases compile with warnings. On
// Windows, RcppParallel's own flags say whether it has TBB.
#if !defined(RCPP_PARALLEL_USE_TBB) && (defined(__APPLE__) || defined(__gnu_linux__))
#define RCPP_PARALLEL_USE_TBB 1
#endif
#if RCPP_PARALLEL_USE_TBB
#include <RcppParallel/TBB.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>
#endif

#include <cstdlib>
#include <cstring>
#include <map>
#include <system_error>
#include <thread>
#include <vector>

#ifndef _WIN32
#include <unistd.h>
#endif

namespace leangp {
namespace {

#ifndef _WIN32
const pid_t kLoadingProcess = getpid();
#endif

#if RCPP_PARALLEL_USE_TBB
bool wants_tbb() {
  const char* backend = std::getenv("RCPP_PARALLEL_BACKEND");
  return backend == nullptr || std::strcmp(backend, "tinythread") != 0;
}

// RcppParallel's own loop makes an arena for each call. On a busy machine the arenas pile up,
// waiting for their workers to leave, and every later call gets slower. So one arena is kept for
// each thread count. They are never destroyed, because TBB may be unloaded first.
tbb::task_arena& arena_for(int threads) {
  static auto* const arenas = new std::map<int, tbb::task_arena>;
  return arenas->try_emplace(threads, threads).first->second;
}

void run_on_tbb(int threads, const std::function<void()>& work) {
  arena_for(threads).execute(
      [&] { tbb::parallel_for(0, threads, [&](int /*unused*/) { work(); }); });
}
#endif

// Used in place of RcppParallel's tinythread back end, which blocks the calling thread: the only
// thread that may poll for interrupts.
void run_on_new_threads(int threads, const std::function<void()>& work) {
  std::vector<std::thread> helpers;
  helpers.reserve(threads);
  for (int i = 1; i < threads; ++i) {
    try {
      helpers.emplace_back(std::cref(work));
    } catch (const std::system_error&) {
      break;  // the system has no more threads, so those that started share the work
    }
  }
  work();
  for (std::thread& helper : helpers) helper.join();
}

}  // namespace

void run_together(int threads, const std::function<void()>& work) {
#if RCPP_PARALLEL_USE_TBB
  if (wants_tbb()) return run_on_tbb(threads, work);
#endif
  run_on_new_threads(threads, work);
}

bool is_forked() {
#ifdef _WIN32
  return false;
#else
  return getpid() != kLoadingProcess;
#endif
}

}  // namespace leangp
