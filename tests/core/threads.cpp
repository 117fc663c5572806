// Errors and interrupts must cross threads, and idle memory must go back.
#include <atomic>
#include <chrono>
#include <stdexcept>
#include <thread>

#include "check.h"
#include "support/parallel.h"
#include "support/scratch.h"

namespace leangp::check {
namespace {

struct Stop {};

// Whether two tasks on two threads end in a Stop.
bool stops(const std::function<void()>& poll, const std::function<void(Index)>& task) {
  try {
    with_threads(2, poll, [&] { parallel_for(2, task); });
  } catch (const Stop&) {
    return true;
  }
  return false;
}

// Returns only if nothing interrupts it for far longer than the interval between polls.
void await_interrupt() {
  for (int i = 0; i < 3000; ++i) {
    check_interrupt();
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
}

}  // namespace

void check_threads() {
  const std::thread::id caller = std::this_thread::get_id();
  const auto on_caller = [&] { return std::this_thread::get_id() == caller; };

  const auto fail_on_helper = [&](Index /*task*/) {
    if (!on_caller()) throw Stop();
    await_interrupt();
  };
  expect("another thread's error reaches the caller", stops([] {}, fail_on_helper));

  std::atomic<bool> polled_elsewhere{false};
  const auto interrupt = [&] {
    if (!on_caller()) polled_elsewhere = true;
    throw Stop();
  };
  expect("an interrupt stops a loop", stops(interrupt, [](Index /*task*/) { await_interrupt(); }));
  expect("only the caller polls", !polled_elsewhere);

  constexpr Index kEverything = Index{1} << 40;
  PooledMatrix held = PooledMatrix::zeros(50, 50);
  expect("used arenas are pooled", Arena::trim_pool(kEverything) > 0);
  expect("idle arenas are freed", Arena::trim_pool(0) == 0);
  expect("a leased arena is not", held.isZero(0));
}

}  // namespace leangp::check
